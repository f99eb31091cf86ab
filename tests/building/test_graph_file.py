"""The builder, and what happens to a graph file that is not as the builder left it."""

import gzip
import signal
import struct
import subprocess
import zlib

import numpy as np
import pytest

from byway import _native
from byway.errors import FileError
from byway.graph import Graph
from support import BYWAY, BYWAY_BUILD, Built, byway, grid_table

DIMACS = "c a triangle\np sp 4 3\na 1 2 {}\na 2 3 {}\na 3 1 {}\n"
COORDINATES = (
    "p aux sp co 4\nv 1 8000000 49000000\nv 2 8001000 49000000\nv 3 8001000 49001000\nv 4 0 0\n"
)


def directory(content):
    """The name, checksum, offset and size of each section, read as docs/file-format.md says."""
    magic, version, order, size, count, checksum = struct.unpack_from("<8sIIQII", content)
    assert (magic, order, size) == (b"BYWAY\r\n\x1a", 0x01020304, len(content))
    assert version in (1, 2, 3)
    assert checksum == zlib.crc32(content[32 : 32 + 64 * count])
    entries = struct.iter_unpack("<44sIQQ", content[32 : 32 + 64 * count])
    return [(name.rstrip(b"\0").decode(), *rest) for name, *rest in entries]


def with_fresh_checksums(content, entries):
    for index, (_, _, offset, size) in enumerate(entries):
        struct.pack_into(
            "<I", content, 32 + 64 * index + 44, zlib.crc32(content[offset : offset + size])
        )
    struct.pack_into("<I", content, 28, zlib.crc32(content[32 : 32 + 64 * len(entries)]))
    return content


def test_the_file_is_as_specified(grid):
    content = grid.path.read_bytes()
    for name, checksum, offset, size in directory(content):
        assert (offset % 64, checksum) == (0, zlib.crc32(content[offset : offset + size])), name


def test_a_packed_section_is_as_specified(built):
    content = built("source,target,cost\n1,2,1\n3,1,1\n2,3,1\n2,1,1\n1,3,1\n").path.read_bytes()
    (packed,) = (content[at:][:n] for name, _, at, n in directory(content) if "arc.edge" in name)
    count, bits = int.from_bytes(packed[-8:-2], "little"), packed[-2]
    whole = int.from_bytes(packed[:-8], "little")
    assert [whole >> bits * i & (1 << bits) - 1 for i in range(count)] == [0, 4, 2, 3, 1]
    assert (content[8], bits) == (3, 3)


def test_the_bytes_do_not_depend_on_the_threads(built):
    files = [built(grid_table(40), index={"threads": n}).path.read_bytes() for n in (1, 2, 5)]
    assert files[0] == files[1] == files[2]


def test_a_graph_file_can_be_indexed_again(grid, tmp_path):
    assert byway("build", grid.path, "-o", tmp_path / "again.byway").returncode == 0
    assert (tmp_path / "again.byway").read_bytes() == grid.path.read_bytes()


def test_the_builder_runs_alone_and_agrees_with_the_command(tmp_path):
    files = [tmp_path / name for name in ("it's t.gr.gz", "d.gr", "x.co")]
    files[0].write_bytes(gzip.compress(DIMACS.format(1, 2, 3).encode()))
    files[1].write_text(DIMACS.format(10, 20, 30))
    files[2].write_text(COORDINATES)
    words = [*files, "--cost", "time", "--cost", "distance", "-o"]
    alone = subprocess.run(
        [BYWAY_BUILD, *words, tmp_path / "a.byway"], capture_output=True, text=True
    )
    assert "plain hierarchy of distance" in alone.stderr
    byway("build", *words, tmp_path / "b.byway")
    assert (tmp_path / "a.byway").read_bytes() == (tmp_path / "b.byway").read_bytes()
    planner = Built(tmp_path / "a.byway")
    assert planner.route(1, 3)["totals"] == {"time": 3, "distance": 30}
    assert planner.route(1, 4) is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("p sp 3 5\na 1 2 1\n", "cut off: it declares 5 arcs and has 1"),
        (
            "p sp 3 5\na 1 2 1\na 2",
            "line 3: the target is missing; cut off: it declares 5 arcs and has 1",
        ),
        ("p sp 3 1\r\na 1 2 -4\r\n", "line 2: the cost '-4' is negative"),
        ("p sp 3 1\na 1 2 nan\n", "line 2: the cost 'nan' is not a number"),
        ("p sp 3 1\na 1 9 1\n", "line 2: the target 9 is not among the 3 nodes"),
        ("p sp 3 1\na 1 2 1 7\n", "line 2: unexpected '7'"),
        ("p sp 99999999999 1\na 1 2 1\n", "line 1: more nodes than"),
        ("c nothing\n", "empty"),
    ],
)
def test_bad_dimacs_is_refused_with_its_line(built, text, message):
    with pytest.raises(FileError, match=rf"roads\.gr.*{message}"):
        built(text, name="roads.gr")


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda b: b[: len(b) // 2], "truncated"),
        (lambda b: b[:12], "truncated"),
        (lambda b: b"", "empty"),
        (lambda b: b"source,target\n" * 9, "not a Byway graph file"),
        (lambda b: b[:8] + struct.pack("<I", 4) + b[12:], "format version 4 is newer"),
        (lambda b: b[:12] + b[12:16][::-1] + b[16:], "byte order"),
        (lambda b: b[:40] + b"?" + b[41:], "checksum of its directory"),
        (lambda b: b[:-1] + bytes([b[-1] ^ 1]), "section vertex.first_out has a wrong checksum"),
    ],
)
@pytest.mark.parametrize("command", ["batch", "serve"])
def test_a_bad_graph_file_is_refused_by_name(grid, tmp_path, damage, cause, command):
    (path := tmp_path / "bad.byway").write_bytes(damage(grid.path.read_bytes()))
    ran = byway(command, path)
    assert ran.returncode == 1
    assert ran.stderr.startswith(f"error: {path}: ") and cause in ran.stderr


def test_checksums_can_be_skipped(town, tmp_path):
    content = bytearray(town("A-B").path.read_bytes())
    content[32 + 44] ^= 1
    struct.pack_into("<I", content, 28, zlib.crc32(content[32 : 32 + 64 * content[24]]))
    (path := tmp_path / "bad.byway").write_bytes(content)
    assert byway("batch", path).returncode == 1
    assert byway("batch", path, "--no-verify").returncode == 0


def test_impossible_offsets_are_refused_despite_valid_checksums(built, tmp_path):
    content = built(grid_table(5), places="category,node\nfuel,3\n").path.read_bytes()
    entries = directory(content)
    kinds = ("first", "first_out", "head", "rank", "origins", "links")
    offsets = [e for e in entries if e[0].removesuffix(".packed").split(".")[-1] in kinds]
    assert len(offsets) > 15
    for name, _, offset, size in offsets:
        changed = bytearray(content)
        struct.pack_into("<q", changed, offset + 8 * (size // 32), -1)
        (path := tmp_path / "bad.byway").write_bytes(with_fresh_checksums(changed, entries))
        with pytest.raises(FileError, match="damaged: section " + name.split(".")[0]):
            Graph(path)


def test_more_vertices_than_the_format_holds_are_refused(tmp_path):
    sections = {
        "node.ids.run": np.array([0, 2**30 + 1]).view(np.uint8),
        "source.tail": np.zeros(4, np.uint8),
    }
    _native.write_sections(bytes(source := tmp_path / "huge"), sections)
    ran = subprocess.run([BYWAY_BUILD, source, "-o", tmp_path / "out"], capture_output=True)
    assert ran.returncode == 1
    assert b"at most 1073741824 vertices and 2147483648 arcs" in ran.stderr


def test_a_failed_build_leaves_the_old_file_whole(tmp_path):
    (tmp_path / "roads.csv").write_text("source,target,cost\n1,2,-1\n")
    (old := tmp_path / "old.byway").write_text("old")
    assert byway("build", tmp_path / "roads.csv", "-o", old).returncode == 1
    assert old.read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["old.byway", "roads.csv"]


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupted_build_leaves_the_old_file_whole(tmp_path, number):
    (tmp_path / "roads.csv").write_text(grid_table(200))
    (old := tmp_path / "old.byway").write_text("old")
    with subprocess.Popen(
        [BYWAY, "build", tmp_path / "roads.csv", "-o", old], stderr=subprocess.PIPE, text=True
    ) as run:
        while not run.stderr.readline().startswith("graph:"):
            assert run.poll() is None
        run.send_signal(number)
        assert "Traceback" not in run.stderr.read()
    assert run.returncode == 128 + number
    assert old.read_text() == "old"
    assert sorted(path.name for path in tmp_path.iterdir()) == ["old.byway", "roads.csv"]
