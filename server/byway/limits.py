"""What one query may ask for. Each limit has a flag of the same name, and carries its help."""

from dataclasses import dataclass
from typing import Annotated

from byway.errors import LimitError

# A large answer is sent in parts. With its framing, one part stays under gRPC's default of 4 MiB.
MAX_PART_BYTES = 3_600_000


@dataclass(frozen=True, slots=True)
class Limits:
    time_limit: Annotated[float, "Seconds, for a query that sets none."] = 60
    max_time_limit: Annotated[float, "The most seconds that a query may set."] = 3600
    max_query_memory: Annotated[int, "MiB for one query."] = 2048
    max_table_cells: Annotated[int, "Cells of one matrix, or pairs."] = 1_000_000_000
    max_stops: Annotated[int, "Stops of one query."] = 10_000
    max_k: Annotated[int, "Alternatives of one query."] = 10_000
    max_score_length: Annotated[int, "Characters of a score."] = 2000
    view_cache: Annotated[int, "MiB for each graph's recent restrictions and indexes."] = 1024
    max_closed_edges: Annotated[int, "Closed edges of one query."] = 1_000_000
    max_area_corners: Annotated[int, "Corners of all the areas that one query avoids."] = 100_000

    def require(self, name: str, amount: float, field: str, unit: str) -> None:
        if amount > (limit := getattr(self, name)):
            cause = f"{amount:,} {unit} is past the limit of {limit:,} (--{name.replace('_', '-')})"
            raise LimitError(cause, field=field)
