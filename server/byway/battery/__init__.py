"""A query's battery, and the generic vehicles that it may name."""
