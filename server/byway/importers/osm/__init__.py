"""OpenStreetMap: tags become rules by a profile, and turn restrictions become plain vertices."""
