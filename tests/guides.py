"""Follows a page of the manual as its reader would, in a folder, on ports that are free.

A `console` block is run, and its output compared, where `...` stands for anything. A `python` block
is run. A block with a name after its language is saved as that file.
"""

import contextlib
import os
import re
import shutil
import signal
import socket
import subprocess
import sys
from pathlib import Path

from byway.building.town import town_map
from support import ROOT, eventually

USUAL_PORTS = ["5000", "50050", "50051", "50052", "8080", "8786"]
PORT_OF_PROGRAM = {"byway serve": "50051", "byway explore": "8080", "envoy": "50050"}
PORT_OF_PROGRAM |= {"dask scheduler": "8786"}


def blocks(text):
    """Each as its language, its file name and its content."""
    return re.findall(r"^```(\w+) ?(\S*)\n(.*?)^```", text, re.S | re.M)


def is_listening(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", int(port))) == 0


class Reader(contextlib.ExitStack):
    def __init__(self, folder, city, scripts=Path(sys.executable).parent):
        super().__init__()
        self.folder, self.scripts, self.program = folder, scripts, ""
        self.environment = os.environ | {"PATH": f"{scripts}:{os.environ['PATH']}"}
        with contextlib.ExitStack() as held:
            free = [held.enter_context(socket.create_server(("127.0.0.1", 0))) for _ in USUAL_PORTS]
            self.ports = {
                u: str(s.getsockname()[1]) for u, s in zip(USUAL_PORTS, free, strict=True)
            }
        shutil.copy(city.path, folder / "city.byway")
        (folder / "city.osm.pbf").write_bytes(town_map())  # formats are told by their content
        (folder / "deploy").mkdir(exist_ok=True)
        envoy = (ROOT / "deploy/envoy.yaml").read_text()
        (folder / "deploy/envoy.yaml").write_text(self.moved(envoy))
        for name in ("clients", "solvers"):
            (folder / name).symlink_to(ROOT / name)

    def moved(self, text):
        return re.sub(rf"\b({'|'.join(USUAL_PORTS)})\b", lambda port: self.ports[port[0]], text)

    def follow(self, page):
        for language, name, content in blocks((ROOT / page).read_text()):
            if name:
                (self.folder / name).write_text(content)
            elif language == "python":
                self.python(self.moved(content))
            elif language == "console":
                for step in re.split(r"^\$ ", content.replace("\\\n", ""), flags=re.M)[1:]:
                    self.command(*step.split("\n", 1))

    def python(self, source):
        """Each block builds on those before it."""
        self.program += source
        (self.folder / "snippets.py").write_text(self.program)
        self.command("python snippets.py")

    def command(self, line, shown=""):
        if line.endswith("&"):
            return self._start(line.removesuffix("&"))
        done = subprocess.run(
            ["bash", "-c", self.moved(line)],
            cwd=self.folder,
            env=self.environment,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=280,
        )
        has_no_route = bool(re.search("^no route", shown, re.M))
        assert done.returncode == has_no_route, f"{line}\n{done.stdout}"
        pattern = ".*".join(map(re.escape, re.split(r"\n?\.\.\.\n?", shown)))
        assert not shown or re.fullmatch(pattern, done.stdout, re.S), f"{line}\n{done.stdout}"
        return done.stdout

    def _start(self, line):
        usual = next((p for name, p in PORT_OF_PROGRAM.items() if line.startswith(name)), None)
        if given := re.search(r"--listen \S+:(\d+)", line):
            usual = given[1]
        elif line.startswith("byway"):
            line += f" --listen 127.0.0.1:{usual}"
        if given := re.search(r"--http \S+:(\d+)", line):
            usual = given[1]  # it opens last
        process = subprocess.Popen(
            self.moved(line).split(), cwd=self.folder, env=self.environment, start_new_session=True
        )
        self.enter_context(process)
        self.callback(os.killpg, process.pid, signal.SIGKILL)
        eventually(lambda: not usual or is_listening(self.ports[usual]))
