"""Timetables from GTFS feeds."""
