"""A workbook's cells mean what they show."""

import json
from datetime import date, datetime, time, timedelta

import openpyxl
import pytest

from byway.bulk.places import LIST
from byway.importers.options import ImportOptions
from byway.importers.tables.reading import read_table
from byway.importers.traces import read_traces
from support import byway


@pytest.fixture
def sheet(tmp_path):
    """A cell is a value, or a value and its format."""

    def save(*rows, epoch=None):
        book = openpyxl.Workbook()
        book.epoch = epoch or book.epoch
        for number, row in enumerate(rows, 1):
            for column, given in row.items() if isinstance(row, dict) else enumerate(row, 1):
                value, *shown = given if isinstance(given, tuple) else [given]
                cell = book.active.cell(number, column, value)
                cell.number_format = shown[0] if shown else cell.number_format
        book.save(path := tmp_path / "book.xlsx")
        return path

    return save


@pytest.mark.parametrize("epoch", [None, datetime(1904, 1, 1)])
def test_dates_and_times(sheet, epoch):
    cells = [
        (date(2026, 3, 2), "2026-03-02"),
        ((datetime(2026, 3, 2), '[$-en-US]d mmm yyyy "shift"'), "2026-03-02"),
        (datetime(2026, 3, 2), "2026-03-02 00:00:00"),
        ((datetime(2026, 3, 2), "DD.MM.YYYY HH:MM"), "2026-03-02 00:00:00"),
        ((datetime(2026, 3, 2), "h:mm"), "2026-03-02 00:00:00"),
        (time(0), "00:00:00"),
        (timedelta(minutes=5), "0:05:00"),
        ((1, "[h]:mm:ss"), "24:00:00"),
        ((1, "hh:mm"), "24:00:00"),
        ((1.0625, "h:mm AM/PM"), "25:30:00"),
    ]
    path = sheet(["lat", "lon", "at"], *([49, 8, given] for given, _ in cells), epoch=epoch)
    assert read_table(path, LIST, ImportOptions())["at"].tolist() == [text for _, text in cells]


def test_a_tour_with_windows_that_begin_and_end_at_midnight(city, sheet):
    path = sheet(
        ["name", "lat", "lon", "earliest", "latest"],
        ["Depot", 49.41, 8.665],
        ["Mill", 49.412, 8.668, time(23), (1, "[h]:mm")],
        ["Dock", 49.404, 8.695, datetime(2026, 3, 3), datetime(2026, 3, 4)],
    )
    ran = byway(
        "tour", city.path, "--visits", path, "--depart-at", "2026-03-02T22:00", "--format", "json"
    )
    assert ran.returncode == 0, ran.stderr
    visits = json.loads(ran.stdout)["routes"][0]["visits"]
    assert [visit["leave_at"][:16] for visit in visits] == ["2026-03-02T23:00", "2026-03-03T00:00"]


def test_a_trace_across_midnight(sheet):
    moments = [datetime(2026, 3, 2) + timedelta(seconds=step) for step in (-10, 0, 10)]
    path = sheet(["lat", "lon", "time"], *([49.4, 8.6, moment] for moment in moments))
    (trace,) = read_traces(path, None, ImportOptions())
    assert (trace.seconds - trace.seconds[0]).tolist() == [0, 10, 20]


def test_styled_cells_without_a_value_are_no_part_of_the_table(sheet):
    far = {16_384: (None, "0.00")}
    path = sheet(["lat", "lon"], {1: 49, 2: 8} | far, *[far] * 4000)
    table = read_table(path, LIST, ImportOptions())
    assert (len(table), [*table.columns]) == (1, ["lat", "lon"])
