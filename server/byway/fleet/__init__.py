"""Fleets: what a plan must keep to, how it is driven and checked, and VROOM's format."""
