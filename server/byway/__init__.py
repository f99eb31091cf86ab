"""Byway, a route planner. Programs use `byway_client`; solvers use `byway.plugin`."""
