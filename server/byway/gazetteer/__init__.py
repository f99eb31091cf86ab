"""Finds a map's addresses, streets, places and towns by what people type."""
