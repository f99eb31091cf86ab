"""From a `Network` to a graph file, by way of the native builder."""
