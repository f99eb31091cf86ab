"""Public transport: a graph's timetables, their live updates, and a query's rules for them."""
