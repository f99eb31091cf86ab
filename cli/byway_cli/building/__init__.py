"""`byway build`."""
