"""Live costs: noticing a new file, reading it, and putting it in force."""
