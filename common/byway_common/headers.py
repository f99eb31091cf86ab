"""What the headers of a table mean: the names of each kind of table's columns, and the words for
coordinates and places in the languages of Europe.

To find those, a header is read as words: without case, accents, units and the usual prefixes. What
is left beside the word for a coordinate, such as `pickup`, says which two columns belong together.
"""

import itertools
import re
import unicodedata
from collections.abc import Iterable, Mapping
from typing import Literal, NamedTuple, TypeAlias

Axis: TypeAlias = Literal["lat", "lon"]

DEGREES, PLANE, DOUBTFUL = range(3)
"""How a header names a coordinate: as degrees, as an axis, or by a word for a parcel's size too."""


GAPS = ("_", "", " ", "-")
"""What may stand between the words of a name."""


def _spellings(names: str) -> list[str]:
    """The names in a list with commas. `a*b` stands for `a_b`, `ab`, `a b` and `a-b`."""
    return [*dict.fromkeys(name.replace("*", gap) for name in names.split(", ") for gap in GAPS)]


_ROAD = {
    "edge": "edge, edge_id, id, link_id, way, way_id, osmid",
    "source": "source, from, from_node, from_node_id, u",
    "target": "target, to, to_node, to_node_id, v",
}
_NODE = "node, node_id, nodeid, node id"
_COLUMNS = {
    "edges": {
        "source": "source, from, u, from*node*id, from*node, from*id, source*id, source*node, "
        "start*node, init*node, src, tail, start, origin, node*1",
        "target": "target, to, v, to*node*id, to*node, to*id, target*id, target*node, "
        "end*node, term*node, dst, head, end, destination, node*2",
        "id": "id, edge*id, link*id, gid, osmid",
        "line id": "@id, osm_id",
        "cost": "cost, weight, travel*time, time, duration, length, distance, dist",
        "street": "name, street, street*name",
        "geometry": "geometry, geom, the_geom, wkt, wkt_geom, shape",
        "oneway": "oneway, one*way, is_oneway, isoneway",
    },
    "nodes": {"id": f"{_NODE}, id, osmid, name"},
    "places": {
        "node": _NODE,
        "node or name": "id, name",
        "category": "category, kind, type, amenity, kategorie, catégorie, categoría, categoria, "
        "categorie, kategoria, typ, tipo, fclass",
    },
    "turns": {
        "from_edge": "from_edge, from edge, ib_link_id",
        "to_edge": "to_edge, to edge, ob_link_id, target_id",
        "node": "node, node_id, via_node",
        "cost": "cost, to_cost",
    },
    "speeds": _ROAD | {"label": "label, highway, class", "when": "when", "share": "share"},
    "live": _ROAD | {"closed": "closed", "speed": "speed, speed_kph, speed_kmh"},
    "traces": {
        "trace": "trace, trace_id, track, track_id, trip, trip_id, vehicle, vehicle_id",
        "time": "time, timestamp, seconds, datetime, date_time, t, zeit",
    },
    "visits": {
        "earliest": "earliest, opens, open, window_start, tw_start, not before",
        "latest": "latest, closes, close, window_end, tw_end, deadline",
        "window": "window, time window, time_window",
        "opening_hours": "opening_hours, opening hours, hours",
        "seconds": "duration_seconds, service_seconds, duration (s), seconds",
        "minutes": "duration_minutes, service_minutes, duration (min), minutes",
        "duration": "duration, service, service time, service_time, stay",
    },
    "jobs": {"skills": "skills, skill, needs, requires", "priority": "priority"},
    "vehicles": {
        "vehicle": "vehicle, van, truck, driver, name, vehicle*name, driver*name, fahrzeug, "
        "fahrer, vehicle*id, id",
        "count": "count, available",
        "shift": "shift, working*hours, hours, schicht",
        "shift_start": "shift*start, shift*from, start*time, earliest",
        "shift_end": "shift*end, shift*to, shift*until, end*time, latest",
        "skills": "skills, skill",
        "fixed_cost": "fixed*cost",
        "max_cost": "max*cost",
        "max_hours": "max*hours, max*working*hours",
        "max_minutes": "max*minutes, max*working*minutes",
        "max_seconds": "max*working*seconds",
        "reload": "reload, reloads, may*reload",
        "reload_minutes": "reload*minutes",
        "avoid": "avoid",
        "speed_factor": "speed*factor",
        "max_speed": "max*speed, max*kmh",
        "speed": "speed, kmh",
        "height": "height, height*m, height (m)",
        "width": "width, width*m, width (m)",
        "length": "length, length*m, length (m)",
        "weight": "weight, weight*t, weight (t)",
        "axle_load": "axle*load",
    },
}
COLUMNS = {
    kind: {role: _spellings(names) for role, names in roles.items()}
    for kind, roles in _COLUMNS.items()
}
"""For each kind of table and each role, the lower-case names of its column, the likeliest first."""


def plain(text: str) -> str:
    """Without letter case or accents."""
    letters = unicodedata.normalize("NFKD", text.casefold().replace("ł", "l").replace("æ", "ae"))
    return "".join(c for c in letters if not unicodedata.combining(c))


def _list(text: str) -> list[str]:
    return plain(text).split()


_AXES: dict[str, tuple[Axis, int]] = {
    word: (axis, certainty)  # type: ignore[misc]
    for axis, certainty, text in (
        ("lat", DEGREES, "lat latitude latitud latitudine lattitude breitengrad breedtegraad"),
        ("lat", DEGREES, "breddegrad breddgrad leveysaste leveyspiiri enlem широта"),
        ("lon", DEGREES, "lon lng long longitude longitud longitudine longtitude längengrad"),
        ("lon", DEGREES, "laengengrad lengtegraad længdegrad lengdegrad längdgrad pituusaste"),
        ("lon", DEGREES, "pituuspiiri boylam долгота довгота"),
        ("lat", PLANE, "y northing nordwert hochwert"),
        ("lon", PLANE, "x easting ostwert rechtswert"),
        ("lat", DOUBTFUL, "breite breedte bredde szerokość šířka širina szélesség πλάτος ширина"),
        ("lon", DOUBTFUL, "länge laenge lengte længde lengde długość délka dĺžka dužina"),
        ("lon", DOUBTFUL, "hosszúság μήκος дължина"),
    )
    for word in _list(text)
}
_GEOGRAPHIC = tuple(_list("geo zeměpis földrajzi γεωγρ геогр gps wgs"))
_POSITION = tuple(_list("coord koord współrz souřad координат position posición posizione"))
_POSITION += tuple(_list("location locat localiz ubicación standort point geom wkt wkb latl lonl"))
_NOISE = set(_list("deg degree degrees dd dec decimal dezimal grad gradi grados degrés in en m n"))
_NOISE |= set(_list("e o north east nord ost 84 epsg 4326 utm point pos wert value"))

SIDES = {
    "start": _list(
        "start from source origin orig src o a 1 pickup pick begin von abholung abfahrt quelle "
        "départ origine origen origem partida partenza salida desde de da van vertrek från fra od z"
    ),
    "end": _list(
        "end to target destination dest dst d b 2 dropoff drop delivery nach ziel ende bis ankunft "
        "lieferung arrivée vers destino destinazione arrivo llegada chegada hasta naar bestemming "
        "eind till til do cel"
    ),
}
_SIDE_OF = {word: side for side, listed in SIDES.items() for word in listed}

_NAME = _list(
    "name label title bezeichnung nom libellé nombre nome naam nazwa název navn namn nimi név "
    "όνομα имя название назва"
)
_OWNER = _list(
    "customer client company account store shop site depot stop place kunde firma filiale standort "
    "société magasin cliente empresa tienda azienda klant bedrijf klient zákazník kund asiakas "
    "ügyfél клиент"
)
_NUMBER = _list("id no nr num number nummer numero code ref fid")
_ADDRESS = _list(
    "address street zip postcode adresse anschrift straße plz rue dirección calle indirizzo adres "
    "straat ulica morada адрес"
)


ADDRESS_PARTS = {
    role: plain(names).split(", ")
    for role, names in {
        "address": "address, addr, adresse, anschrift, dirección, morada, endereço, indirizzo, "
        "adres, street, straße, str, rue, calle, rua, straat, ulica",
        "house_number": "house, housenumber, hausnummer, hausnr, hnr, huisnummer, number, no, nr, "
        "num, nummer, numéro",
        "postcode": "postcode, post, postal, postalcode, zip, zipcode, plz, postleitzahl, cp, cep",
        "town": "town, city, ort, stadt, wohnort, ville, commune, ciudad, localidad, cidade, "
        "localidade, città, plaats",
    }.items()
}
_BESIDE_ADDRESS = {"addr", "address", "name", "code", "codigo", "full", "line", "1"}


def words(title: str) -> list[str]:
    """`startLat (°)` is start and lat. So is `startlat`, though `flat` is one word."""
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})", " ", title[:200])
    return [part for word in re.findall(r"[^\W\d_]+|\d+", plain(spaced)) for part in _parts(word)]


def _parts(word: str) -> tuple[str, ...]:
    for cut in range(1, len(word)) if word not in _AXES else ():
        parts = word[:cut], word[cut:]
        for axis, other in (parts, parts[::-1]):
            is_known = other in _SIDE_OF or other in ("geo", "gps", "coord", "koord", "dd", "deg")
            if axis in _AXES and (len(axis) >= 8 or (is_known and len(word) > 3)):
                return parts
    return (word,)


def side_of(listed: Iterable[str]) -> str:
    """Start, end, or neither. A long word outweighs a short one, which may be an article."""
    found = sorted((word for word in listed if word in _SIDE_OF), key=len)
    return _SIDE_OF[found[-1]] if found else ""


class Coordinates(NamedTuple):
    lat: str
    lon: str
    certainty: int
    side: str
    rank: tuple[int, ...]
    """The lower, the likelier that these are the place's own."""


class _Coordinate(NamedTuple):
    title: str
    axis: Axis
    certainty: int
    rest: frozenset[str]
    side: str


def _coordinate(title: str) -> _Coordinate | None:
    listed = words(title)
    named = sorted(_AXES[word][::-1] for word in listed if word in _AXES)
    if not named or len({axis for certainty, axis in named if certainty == named[0][0]}) > 1:
        return None
    certainty, axis = named[0]
    if certainty == DOUBTFUL and any(word.startswith(_GEOGRAPHIC) for word in listed):
        certainty = DEGREES
    rest = [w for w in listed if w not in _AXES and not w.startswith(_GEOGRAPHIC + _POSITION)]
    return _Coordinate(title, axis, certainty, frozenset(rest) - _NOISE, side_of(rest))


def coordinate_columns(titles: Iterable[str]) -> list[Coordinates]:
    """Each two columns that may be a latitude and a longitude, the likeliest first."""
    found = [coordinate for title in titles if (coordinate := _coordinate(title))][:100]
    lats, lons = ([one for one in found if one.axis == axis] for axis in ("lat", "lon"))
    couples = [
        (a, b) for a, b in itertools.product(lats, lons) if (a.rest, a.side) == (b.rest, b.side)
    ]
    if not couples and len(lats) == len(lons) == 1 and lats[0].certainty == DEGREES:
        couples = [(lats[0], lons[0])]

    def length(coordinate: _Coordinate) -> int:
        """Of `lat` beside `latitude` and `GPS lat`, the plainest counts."""
        return len(coordinate.title) if coordinate.title.casefold() in _AXES else 100

    pairs = []
    for a, b in couples:
        certainty = min(a.certainty, b.certainty)
        rank = (certainty == DOUBTFUL, bool(a.rest), a.certainty + b.certainty)
        pairs.append(
            Coordinates(a.title, b.title, certainty, a.side, (*rank, length(a), length(b)))
        )
    return sorted(pairs, key=lambda pair: pair.rank)


def is_position(title: str) -> bool:
    """Whether it speaks of both coordinates at once."""
    listed = words(title)
    axes = {_AXES[word][0] for word in listed if word in _AXES}
    return len(axes) == 2 or (
        not axes and any(w.startswith(_POSITION + _GEOGRAPHIC) for w in listed)
    )


def is_degrees(title: str) -> bool:
    """Whether it names one coordinate, and nothing else."""
    found = _coordinate(title)
    return bool(found and found.certainty == DEGREES and not found.rest)


def is_lon_first(title: str) -> bool:
    axes = [_AXES[word][0] for word in words(title) if word in _AXES]
    return axes[:1] == ["lon"] or bool({"lonlat", "lnglat", "xy"} & {*words(title)})


def is_node(title: str) -> bool:
    return " ".join(words(title)) in COLUMNS["places"]["node"]


def is_address(title: str) -> bool:
    return any(word in _ADDRESS for word in words(title))


def _address_part(title: str) -> tuple[str, str]:
    """Its role, and its side. `Street No.` is a house number, and `addr:city` a town."""
    listed = words(title)
    sided = [word for word in listed if word in _SIDE_OF and len(word) > 1]
    for role, names in reversed(ADDRESS_PARTS.items()):
        others = {*listed} - {*names, *sided, *_BESIDE_ADDRESS, *ADDRESS_PARTS["address"]}
        if not others and not {*listed}.isdisjoint(names):
            return role, side_of(sided)
    return "", ""


def address_columns(titles: Iterable[str], side: str = "") -> dict[str, str]:
    """By their roles; none without a street. For a list, a delivery address is an address too."""
    found: dict[str, str] = {}
    for title in sorted(titles, key=lambda title: bool(_address_part(title)[1])):
        role, own_side = _address_part(title)
        # Before the street, a bare number more likely counts the rows.
        is_count = "address" not in found and " ".join(words(title)) in _NUMBER
        if role and side in ("", own_side) and not is_count:
            found.setdefault(role, title)
    return found if "address" in found else {}


def joined_address(parts: Mapping[str, str]) -> str:
    street, number, postcode, town = (parts.get(role, "") for role in ADDRESS_PARTS)
    lines = f"{street} {number}".strip(), f"{postcode} {town}".strip()
    return ", ".join(filter(None, lines)) if street else ""


def name_columns(titles: Iterable[str], *, may_be_numbers: bool = True) -> list[str]:
    """Those that may say what a place is called, the likeliest first."""
    ranked = []
    for title in titles:
        listed = words(title)
        is_number = any(word in _NUMBER or word.endswith(("nummer", "nr")) for word in listed)
        is_name = any(word in _NAME or word.endswith(("name", "naam", "navn")) for word in listed)
        has_owner = any(word.startswith(tuple(_OWNER)) for word in listed)
        is_alone = len(listed) == 1
        ranks = (
            listed == ["name"],
            is_alone and listed[0] in _NAME,
            is_name and has_owner,
            is_alone and listed[0] in _OWNER,
            is_name and not is_address(title),
            may_be_numbers and listed == ["id"],
            may_be_numbers and is_number and (is_alone or has_owner),
        )
        if any(ranks):
            ranked.append((ranks.index(True), title))
    return [title for _, title in sorted(ranked, key=lambda entry: entry[0])]


def is_known(title: str) -> bool:
    return bool(
        _coordinate(title)
        or is_position(title)
        or name_columns([title])
        or _address_part(title)[0] == "address"
    )
