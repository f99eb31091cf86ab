"""Ways to build real graphs and to ask them things, shared by the tests."""

import contextlib
import json
import os
import random
import re
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest

from byway.building.builder import IndexOptions, build_graph
from byway.calling.json_form import query_from_json, to_dict
from byway.engine.engine import Engine
from byway.graph import Graph
from byway.importers.formats import read_network
from byway.importers.options import ImportOptions
from byway.live.feed import Edition
from byway.live.updates import updated

ROOT = Path(__file__).parent.parent
BYWAY = str(Path(sys.executable).with_name("byway"))
BYWAY_BUILD = str(Path(sys.executable).with_name("byway-build"))


def data(name):
    if "BYWAY_DATA" not in os.environ:
        pytest.skip("BYWAY_DATA does not name the folder of real networks")
    return Path(os.environ["BYWAY_DATA"], name)


def byway(*words, stdin="", **options):
    command = [BYWAY, *map(str, words)]
    return subprocess.run(
        command, input=stdin, capture_output=True, text=True, timeout=280, **options
    )


def eventually(holds):
    deadline = time.monotonic() + 60
    while not holds():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def read_until(server, pattern):
    while not re.search(pattern, line := server.stderr.readline()):
        assert line, f"the log ended without {pattern}"
    return line


def freeze(server):
    """Stops a server. Its threads go on answering until one of them has taken up the signal."""
    server.send_signal(signal.SIGSTOP)
    os.waitid(os.P_PID, server.pid, os.WSTOPPED)


def memory_of(pid, figure="VmRSS"):
    """In bytes. VmHWM is the peak."""
    return int(re.search(rf"{figure}:\s*(\d+)", Path(f"/proc/{pid}/status").read_text())[1]) << 10


def place(given):
    """A node id, a text id, or a latitude and longitude."""
    if isinstance(given, tuple):
        return {"point": {"lat": given[0], "lon": given[1]}}
    return {"name" if isinstance(given, str) else "node": given}


class Built:
    """A graph file with an engine over it, asked in JSON."""

    def __init__(self, path, notes=(), **engine):
        self.path = path
        self.notes = "\n".join(notes)
        self.graph = Graph(path)
        self.engine = Engine([self.graph], **engine)

    def go_live(self, text):
        self.graph = updated(self.graph, Edition(Path("live.csv"), text.encode()))
        self.engine.replace_graphs([self.graph])

    def ask(self, **fields):
        return to_dict(self.engine.solve(query_from_json(json.dumps(fields))))

    def error(self, **fields):
        answer = self.ask(**fields)
        assert answer["status"] == "STATUS_ERROR", answer
        return answer["error"]["message"]

    def answer(self, start, end, *via, avoid=(), vehicle=None, **fields):
        request = {"start": place(start), "end": place(end), "via": [place(p) for p in via]}
        return self.ask(route=request, restrictions={"avoid": avoid, "vehicle": vehicle}, **fields)

    def route(self, *places, **fields):
        answer = self.answer(*places, **fields)
        assert answer["status"] != "STATUS_ERROR", answer
        return answer["routes"][0] if "routes" in answer else None

    def path_of(self, *places, **fields):
        """The nodes passed on a drawn map, as one word."""
        route = self.route(*places, **fields)
        return route and spell(route)

    def matrix(self, starts, ends=None, **fields):
        request = {"starts": {"nodes": starts}, "ends": {"nodes": ends or starts}}
        return [float(cost) for cost in self.ask(matrix=request, **fields)["table"]["costs"]]


def spell(route):
    return "".join(route.get("names") or [chr(int(node)) for node in route.get("nodes", ())])


def build(
    folder,
    content,
    *,
    name="roads.csv",
    nodes=None,
    places=None,
    turns=None,
    speeds=None,
    index=None,
    **options,
):
    """Each file is given as its path, its text or its bytes."""

    def file(given, name):
        if given is None or isinstance(given, Path):
            return given
        (folder / name).write_bytes(given.encode() if isinstance(given, str) else given)
        return folder / name

    notes = []
    inputs = (
        [file(content, name)],
        file(nodes, "nodes.csv"),
        [file(places, "places.csv")] if places else [],
    )
    tables = file(turns, "turns.csv"), file(speeds, "speeds.csv")
    output = folder / "roads.byway"
    reading = ImportOptions(note=notes.append, **options)
    build_graph(
        lambda: read_network(*inputs, reading, *tables), output, IndexOptions(**index or {})
    )
    return Built(output, notes)


def read_drawing(drawing):
    """The row and column of each letter, and the pairs of letters that lines join."""
    rows = drawing.splitlines()
    at = {c: (r, k) for r, row in enumerate(rows) for k, c in enumerate(row) if c.isalpha()}
    width = max(map(len, rows))
    columns = ["".join(row.ljust(width)[k] for row in rows) for k in range(width)]
    joined = [
        match.groups()
        for lines, mark in ((rows, "-"), (columns, r"\|"))
        for line in lines
        for match in re.finditer(rf"(?=([A-Za-z]){mark}+([A-Za-z]))", line)
    ]
    return at, joined


def drawn_table(drawing, **edges):
    """An edge table of two-way streets that cost their length in characters."""
    at, joined = read_drawing(drawing)
    extra = sorted({column for columns in edges.values() for column in columns} - {"cost"})
    lines = [",".join(["id", "source", "target", "cost", *extra])]
    for a, b in joined:
        length = abs(at[a][0] - at[b][0]) + abs(at[a][1] - at[b][1])
        cells = {"cost": length} | edges.get(a + b, {})
        lines.append(",".join([a + b, a, b, *(str(cells.get(c, "")) for c in ["cost", *extra])]))
    return "\n".join(lines) + "\n"


def grid_table(side, seed=1):
    """A square of two-way streets, with tolls on some, as an edge table."""
    chance = random.Random(seed)
    lines = ["source,target,time,length,labels"]
    for node in range(side * side):
        for other in [node + 1] * ((node + 1) % side > 0) + [node + side] * (node + side < side**2):
            time, length = chance.randint(10, 99), chance.randint(10, 99)
            cells = f"{time},{length},{'toll' * (chance.random() < 0.05)}"
            lines += [f"{node},{other},{cells}", f"{other},{node},{cells}"]
    return "\n".join(lines) + "\n"


@contextlib.contextmanager
def serving(*words, listen="127.0.0.1:0", env=None, program=BYWAY, **process):
    """A real server on loopback. Yields its process, with its `address` and its `log` so far."""
    command = [program, "serve", *map(str, words), "--listen", listen]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True, env=env, **process) as server:
        try:
            server.log = ""
            while not (found := re.search(r"listening on ([^\s\"]+)", server.log)):
                line = server.stderr.readline()
                assert line, f"the server did not start: {server.log}"
                server.log += line
            server.address = found[1]
            yield server
        finally:
            server.terminate()
            try:
                server.wait(20)
            finally:
                server.kill()
