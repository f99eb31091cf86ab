"""The cost from each start to each end."""

from byway.kinds.tables import TableKind


class Matrix(TableKind):
    def columns(self, starts: int, ends: int) -> int:
        return ends


KIND = Matrix
