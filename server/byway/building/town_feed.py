"""The timetable of the demo town: a tram across the river, and a bus along the east bank."""

from pathlib import Path

from byway.building.town import position

# Each stop has its row and column among the streets, and the minutes from the line's first.
_LINES = {
    ("1", "tram", 0, "D7263D", 600): [
        *(("West End", 6, 0, 0), ("Market", 6, 4, 2), ("Low Arch", 6, 8, 4)),
        *(("East Cross", 6, 13, 7), ("East End", 6, 17, 9)),
    ],
    ("7", "bus", 3, "1B6CA8", 900): [
        *(("South Gate", 0, 13, 0), ("Ferry Road", 3, 13, 2), ("East Cross", 6, 13, 4)),
        *(("Hill Foot", 9, 13, 6), ("North Gate", 12, 13, 8)),
    ],
}


def write_town_feed(folder: Path) -> Path:
    """Both lines run every day from 05:00 to midnight."""
    files = {
        "agency": ["agency_name,agency_timezone", "Town Transit,Europe/Berlin"],
        "calendar": [
            "service_id,monday,tuesday,wednesday,thursday,friday,saturday,sunday,start_date,end_date",
            "daily,1,1,1,1,1,1,1,20200101,20991231",
        ],
        "stops": ["stop_id,stop_name,stop_lat,stop_lon"],
        "routes": ["route_id,route_short_name,route_type,route_color"],
        "trips": ["route_id,service_id,trip_id"],
        "stop_times": ["trip_id,arrival_time,departure_time,stop_id,stop_sequence"],
        "frequencies": ["trip_id,start_time,end_time,headway_secs"],
    }
    for (line, mode, kind, color, headway), stops in _LINES.items():
        files["routes"].append(f"{line},{line},{kind},{color}")
        for name, row, column, _ in stops:
            files["stops"].append(
                "{}-{}-{},{},{:.6f},{:.6f}".format(mode, row, column, name, *position(row, column))
            )
        for way, calls in ("out", stops), ("back", stops[::-1]):
            files["trips"].append(f"{line},daily,{(trip := f'{mode}-{way}')}")
            files["frequencies"].append(f"{trip},05:00:00,24:00:00,{headway}")
            for number, (_, row, column, minutes) in enumerate(calls):
                time = f"05:{abs(minutes - calls[0][3]):02}:00"
                files["stop_times"].append(f"{trip},{time},{time},{mode}-{row}-{column},{number}")
    folder.mkdir()
    for name, lines in files.items():
        (folder / f"{name}.txt").write_text("\n".join(lines) + "\n")
    return folder
