"""A plugin's own message. Its solver finds the places, and may answer with anything."""

from byway.kinds.tables import TableKind
from byway.limits import Limits


class Custom(TableKind):
    optional = ()
    has_routes = True

    def read(self, limits: Limits) -> None:
        pass


KIND = Custom
