"""The gRPC service, and the means to call it."""
