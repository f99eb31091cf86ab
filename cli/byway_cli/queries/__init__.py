"""The commands that ask one query, or a file of them."""
