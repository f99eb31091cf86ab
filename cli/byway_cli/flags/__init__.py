"""The flags that several commands share, and how their values are read."""
