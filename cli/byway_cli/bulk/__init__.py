"""The commands that answer for a table of places, here or on a Dask cluster."""
