"""The cost from each start to the end of the same index."""

from byway.errors import InvalidQueryError
from byway.kinds.tables import TableKind


class Pairs(TableKind):
    def columns(self, starts: int, ends: int) -> int:
        if starts != ends:
            raise InvalidQueryError(
                f"there are {ends} ends for {starts} starts", field="pairs.ends"
            )
        return 1


KIND = Pairs
