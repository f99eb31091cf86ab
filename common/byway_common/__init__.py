"""What both the server and its callers need. It is private, and imports neither of them."""
