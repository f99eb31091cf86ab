"""What a caller can tell of an answer's size from its query. Most kinds have small answers."""

from byway.v1.place_pb2 import PlaceList
from byway.v1.query_pb2 import Query


def count_places(places: PlaceList) -> int:
    return len(places.nodes or places.names or places.lats)


def is_often_large(query: Query) -> bool:
    """Such a query is best streamed at once, or it may be worked out twice."""
    return query.WhichOneof("kind") in ("pairs", "matrix", "pareto", "isochrone")


def known_answer_bytes(query: Query) -> int:
    """Where that can be far more than the query's own."""
    if not query.HasField("matrix"):
        return 0
    matrix = query.matrix
    return 8 * count_places(matrix.starts) * count_places(matrix.ends) * (1 + len(matrix.totals))
