"""Points and lines, as files and frames hold them."""
