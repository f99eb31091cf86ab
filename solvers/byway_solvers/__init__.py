"""The built-in solvers, one module for each family. They use the public plugin API only."""
