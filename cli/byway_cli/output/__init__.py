"""How commands write answers, notes and progress."""
