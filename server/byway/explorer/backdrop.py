"""Cuts a map's water, green areas and railways to what the page shows."""

import itertools

import numpy as np
import shapely

from byway._native import GraphFile
from byway.importers.network import BACKDROP_KINDS

_PIXELS, _MAX_SHAPES = 1500, 5000


class Backdrop:
    def __init__(self, file: GraphFile) -> None:
        written = file.section("backdrop.shapes").tobytes()
        first = file.section("backdrop.first").view(np.uint64).tolist()
        shapes = [written[begin:end] for begin, end in itertools.pairwise(first)]
        self._shapes = shapely.from_wkb(np.array(shapes, object), on_invalid="ignore")
        self._kinds, self._tree = (
            file.section("backdrop.kinds").tolist(),
            shapely.STRtree(self._shapes),
        )

    def within(self, box: list[float]) -> bytes:
        """As GeoJSON: the largest, as finely as a screen shows them. `box` begins with its west."""
        found = self._tree.query(shapely.box(*box))
        found = found[np.argsort(-shapely.length(self._shapes[found]))[:_MAX_SHAPES]]
        simple = shapely.simplify(self._shapes[found], abs(box[2] - box[0]) / _PIXELS, False)
        features = (
            f'{{"type":"Feature","properties":{{"kind":"{BACKDROP_KINDS[self._kinds[at]]}"}},'
            f'"geometry":{shapely.to_geojson(shape)}}}'
            for at, shape in zip(found, simple, strict=True)
            if not shape.is_empty
        )
        return f'{{"type":"FeatureCollection","features":[{",".join(features)}]}}'.encode()
