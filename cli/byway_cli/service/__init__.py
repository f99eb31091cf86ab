"""The commands that run a server, or describe one."""
