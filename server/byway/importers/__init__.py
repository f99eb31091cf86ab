"""Readers of users' files. Each yields a `Network`: the same flat arrays, whatever the format."""
