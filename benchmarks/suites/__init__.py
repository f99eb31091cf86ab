"""One module for each section of the pages. Its docstring is the method."""
