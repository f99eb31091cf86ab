"""Several paths that differ from one another."""

from byway.errors import InvalidQueryError, unknown
from byway.kinds.base import Kind
from byway.limits import Limits
from byway.v1.query_pb2 import Similarity


class Alternatives(Kind):
    optional = ("max_stretch",)

    def read(self, limits: Limits) -> None:
        request = self.request
        if request.HasField("k") and request.k == 0:
            raise InvalidQueryError("it must be at least 1", field="alternatives.k")
        limits.require("max_k", request.k, "alternatives.k", "routes")
        if request.HasField("theta") and not 0 < request.theta <= 1:
            raise InvalidQueryError(
                f"{request.theta:g} is not in (0, 1]", field="alternatives.theta"
            )
        if request.similarity not in Similarity.values():
            raise unknown(
                "alternatives.similarity", "value", str(request.similarity), Similarity.keys()
            )
        if request.HasField("max_stretch") and not request.max_stretch >= 1:
            raise InvalidQueryError(
                f"{request.max_stretch:g} is below 1", field="alternatives.max_stretch"
            )
        self.read_ends()


KIND = Alternatives
