"""A named graph's own nodes and relationships: finding, reading and changing them."""
