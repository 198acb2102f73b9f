"""Random writes under random faults, checked against a model. `make soak` runs it."""
