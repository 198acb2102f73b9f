"""Settings, connections, batched transactions and the local server."""
