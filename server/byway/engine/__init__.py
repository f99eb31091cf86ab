"""The shared work of answering a query: validation, places, the choice of solver, the answer."""
