"""The caller's side of a query: the command line and the Python client share it."""
