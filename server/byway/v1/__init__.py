"""The messages and the service of byway.v1, generated from protos/ by the build."""
