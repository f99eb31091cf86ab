"""The service: what every protocol shares, and the processes that run it."""
