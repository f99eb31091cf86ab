"""Electric vehicles: a query's battery, the generic vehicles, and the power of chargers."""
