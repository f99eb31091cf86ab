"""Heights: from rasters or a table, to the relief of each road and what its slopes cost."""
