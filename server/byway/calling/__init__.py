"""What the commands need of a caller beyond the client: JSON, and an engine in this process."""
