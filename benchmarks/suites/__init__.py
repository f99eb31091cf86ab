"""One module for each section of the page. Its docstring is the method."""
