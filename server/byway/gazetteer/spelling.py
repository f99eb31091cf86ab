"""Makes the ways of writing one name alike.

A name's *key* is the same in any letter case, with or without accents, hyphens and spaces, and with
or without the usual abbreviations.
"""

import functools
import re
from collections.abc import Iterable

from rapidfuzz import process
from rapidfuzz.distance import OSA

from byway_common.headers import plain

_WORD = re.compile(r"\d+[a-z]*(?:[-/]\d+[a-z]?)*|[^\W\d_]+|,")
_UNWRITTEN = str.maketrans({"'": "", "\u2019": "", "\u2013": "-", "ø": "o", ";": ",", "\n": ","})


def _shortened(groups: str) -> dict[str, str]:
    """Each group's words stand for its first."""
    return {word: group.split()[0] for group in groups.split(",") for word in group.split()}


_STREET_WORDS = _shortened(
    "st street str strasse saint sankt, av avenue ave avenida avda avinguda, rd road, ln lane, "
    "dr drive doctor doktor doutor docteur, bd boulevard blvd, pl place platz plaza plz pza, "
    "ct court, sq square, ter terrace, hwy highway, pkwy parkway, cir circle, cres crescent, "
    "cl close, aly alley, expy expressway, way wy, r rua rue, c calle carrer, tv travessa trav, "
    "pc praca, lg largo, estr estrada, al alameda allee, ch chemin, rte route, imp impasse, "
    "ctra carretera, paseo pso, v via, k katu, t tie, "
    "n north, s south sao san, e east, w west, ne northeast, nw northwest, se southeast, "
    "sw southwest"
)
_OTHER_WORDS = _shortened(
    "sta santa, sto santo, ste sainte, mt mount, ft fort, prof professor, gen general, "
    "eng engenheiro, 1st first, 2nd second, 3rd third, 4th fourth, 5th fifth, 6th sixth, "
    "7th seventh, 8th eighth, 9th ninth, 10th tenth"
)
_SHORT = (
    _STREET_WORDS
    | _OTHER_WORDS
    | dict.fromkeys(["the", "de", "da", "do", "dos", "das", "du", "des", "del", "la", "le"], "")
)
# Where the kind of street is written as a part of its name.
_ENDINGS = _shortened(
    "st strasse str straat, pl platz plein, g gasse gatan gata gade, k katu, t tie, v vagen vej"
)
_ENDING = re.compile(rf"(?<=..)({'|'.join(_ENDINGS)})$")
_LONG = [word for word in _STREET_WORDS if len(word) > 3]
_UMLAUT = re.compile("(?<=[aou])e")


def words_of(text: str) -> list[str]:
    """A comma is a word too."""
    text = (text.lower() if text.isascii() else plain(text)).translate(_UNWRITTEN)
    return _WORD.findall(text.replace(" 1/2", "z"))  # half a number counts as its last letter


@functools.lru_cache(1 << 16)
def short(word: str) -> str:
    if (word := _SHORT.get(word, word))[:1].isdigit():
        return word + "."  # so that Street 1, house 2 is not Street 12
    return _UMLAUT.sub("", _ENDING.sub(lambda end: _ENDINGS[end[1]], word)).strip(",")


def key_of(words: Iterable[str]) -> str:
    return "".join(map(short, words))


@functools.lru_cache(1 << 12)
def mended(word: str) -> str:
    """Such a word as Street, if this is one slip from it."""
    close = len(word) > 2 and process.extractOne(word, _LONG, scorer=OSA.distance, score_cutoff=1)
    return close[0] if close and word not in _SHORT else word


def in_full(words: Iterable[str]) -> str:
    """Like the key, but it abbreviates nothing, so that a slip in such a word is one slip."""
    return "".join(short(word) if word[0].isdigit() else word.strip(",") for word in words)


def split_generic(words: Iterable[str]) -> tuple[str, frozenset[str]]:
    """The key without such words as East and Avenue, and those words."""
    own = [word for word in words if word not in _STREET_WORDS]
    return key_of(own), frozenset(_STREET_WORDS[word] for word in words if word in _STREET_WORDS)


def house_key(number: str) -> str:
    return "".join(words_of(number))


def houses_within(number: str) -> list[str]:
    """The keys of the single numbers that one such as `22-26` or `3;5 a` covers."""
    found: list[str] = []
    for part in house_key(number).split(","):
        if ends := re.fullmatch(r"(\d{1,6})-(\d{1,6})", part):
            first, last = map(int, ends.groups())
            found += map(str, range(first, min(last, first + 40) + 1, 2 - (last - first) % 2))
        found += [part, *re.findall(r"^\d+[a-z]?|(?<=-)\d+[a-z]?$", part)]
    return found


def count_of(number: str) -> int:
    """The 12 of `12a`; -1 if it begins with no digit."""
    return int(digits[0]) if (digits := re.match(r"\d{1,9}", number)) else -1
