"""Time zones, opening hours, and a query's times."""
