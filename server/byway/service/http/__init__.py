"""The HTTP door: OSRM's API, `POST /solve` and the explorer, over the same engine."""
