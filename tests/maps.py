"""OpenStreetMap files drawn in text. A letter's node has the letter's code as its id."""

import itertools
import math
from xml.sax.saxutils import quoteattr

from support import read_drawing

METRES_PER_CHARACTER = 100
DEGREES_PER_CHARACTER = math.degrees(METRES_PER_CHARACTER / 6371008.8)


def point(row, column):
    """On the equator, where a degree is as long in both directions."""
    return round(-row * DEGREES_PER_CHARACTER, 7), round(10 + column * DEGREES_PER_CHARACTER, 7)


def _tags(tags):
    return "".join(f"<tag k={quoteattr(k)} v={quoteattr(str(v))}/>" for k, v in tags.items())


def osm_text(points, ways, node_tags=None, relations=()):
    """`ways` maps an id to its nodes and tags; a relation is its tags and (role, type, id)s."""
    parts = [
        f'<node id="{n}" lat="{lat}" lon="{lon}">{_tags((node_tags or {}).get(n, {}))}</node>'
        for n, (lat, lon) in points.items()
    ]
    for number, (nodes, tags) in ways.items():
        refs = "".join(f'<nd ref="{node}"/>' for node in nodes)
        parts.append(f'<way id="{number}">{refs}{_tags(tags)}</way>')
    for number, (tags, members) in enumerate(relations, 1):
        listed = "".join(f'<member role="{r}" type="{t}" ref="{ref}"/>' for r, t, ref in members)
        parts.append(f'<relation id="{number}">{listed}{_tags(tags)}</relation>')
    return '<?xml version="1.0"?>\n<osm version="0.6">\n' + "\n".join(parts) + "\n</osm>\n"


def drawn_map(drawing, turns=(), **tags):
    """Each line is a residential way from left to right or downward. `tags` are by node or way.

    A way that is named by more letters, such as ABC, runs through them all, in that order.
    A turn is its tags and the letters along it, from the last segment of its first way.
    """
    at, joined = read_drawing(drawing)
    long_ways = [name for name in tags if len(name) > 2]
    taken = {frozenset(pair) for name in long_ways for pair in itertools.pairwise(name)}
    assert taken <= set(map(frozenset, joined)), "a way leaves the lines"
    names = [a + b for a, b in joined if {a, b} not in taken] + long_ways
    ways = {
        n: (list(map(ord, name)), {"highway": "residential"} | tags.get(name, {}))
        for n, name in enumerate(names, 1)
    }
    way_of = {
        frozenset(pair): n for n, name in enumerate(names, 1) for pair in itertools.pairwise(name)
    }
    relations = []
    for turn_tags, letters in turns:
        first, *via, last = (way_of.get(frozenset(p), 999) for p in itertools.pairwise(letters))
        via = list(dict.fromkeys(via))
        vias = [("via", "way", way) for way in via] or [("via", "node", ord(letters[1]))]
        members = [("from", "way", first), *vias, ("to", "way", last)]
        relations.append(({"type": "restriction"} | turn_tags, members))
    points = {ord(letter): point(row - 1, column - 4) for letter, (row, column) in at.items()}
    return osm_text(points, ways, {ord(k): v for k, v in tags.items() if len(k) == 1}, relations)
