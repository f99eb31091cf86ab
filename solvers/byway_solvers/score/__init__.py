"""Scores: parsed to a small program, and shown to be monotone. They are never executed as code."""
