"""Texts that almost fit a pattern. One that backtracks would take hours over each of these."""

import io
import json
import shutil
import subprocess

import pytest

from byway.importers import graphml
from byway.importers.detection import detect_format
from byway.importers.geometry import crs
from byway_cli.flags import words
from byway_cli.output.table_formats import TABLE_WRITERS, OutputTable
from byway_common.stay_columns import read_window
from support import ROOT

LONG = 2_000_000
DIGITS = "1" * LONG


def test_a_cell_that_begins_as_a_number_is_written_as_text():
    table = OutputTable(["note"], 2, [[[f"-{DIGITS}x", "-1.5e3"]]])
    TABLE_WRITERS["csv"](file := io.BytesIO(), table, "out.csv")
    assert file.getvalue().decode().split() == ["note", f"'-{DIGITS}x", "-1.5e3"]


def test_a_place_and_a_window():
    assert words.place(text := f"{DIGITS},{DIGITS}x") == {"name": text}
    assert read_window("." * LONG + "\n") is None


def test_a_table_whose_lines_begin_as_dimacs_comments_do(tmp_path):
    (path := tmp_path / "edges").write_bytes(b"c,d,1\r\n" * 100)
    assert detect_format(path) == "text"
    path.write_bytes(b"c roads\r\n" * 100 + b"p sp 2 1\r\n")
    assert detect_format(path) == "dimacs"


def test_a_coordinate_system_and_a_list_in_graphml():
    assert not crs._DEGREES.fullmatch("EPSG" + "." * LONG)
    assert not graphml._FIRST_OF_LIST.fullmatch("['" + "', " * LONG)


@pytest.mark.slow
def test_what_is_typed_into_the_explorer(tmp_path):
    shutil.copytree(ROOT / "server/byway/explorer/static", tmp_path, dirs_exist_ok=True)
    (tmp_path / "package.json").write_text('{"type": "module"}')
    (tmp_path / "server.js").write_text("export const graph = {}, setup = {};")
    script = f"""
        import {{ readNumber, readPoint }} from "./words.js";
        const gap = " ".repeat({LONG});
        const points = [`1${{gap}}x`, `49.4${{gap}}8.7`].map(readPoint);
        console.log(JSON.stringify([readNumber("1".repeat({LONG}) + "x"), ...points]));
    """
    command = ["node", "--input-type=module", "--eval", script]
    printed = subprocess.check_output(command, cwd=tmp_path, timeout=60)
    assert json.loads(printed) == [None, None, {"lat": 49.4, "lon": 8.7}]
