"""What one query may ask for. Each limit has a flag of the same name."""

from dataclasses import dataclass

from byway.errors import LimitError

# A large answer is sent in parts. With its framing, one part stays under gRPC's default of 4 MiB.
MAX_PART_BYTES = 3_600_000


@dataclass(frozen=True, slots=True)
class Limits:
    time_limit: float = 60
    """Seconds, for a query that sets none."""
    max_time_limit: float = 3600
    max_query_memory: int = 2048
    """MiB."""
    max_table_cells: int = 1_000_000_000
    max_stops: int = 10_000
    max_k: int = 10_000
    max_score_length: int = 2000
    view_cache: int = 1024
    """MiB, for each graph."""
    max_closed_edges: int = 1_000_000
    max_area_corners: int = 100_000

    def require(self, name: str, amount: float, field: str, unit: str) -> None:
        most = getattr(self, name)
        if amount > most:
            flag = "--" + name.replace("_", "-")
            raise LimitError(
                f"{amount:,} {unit} is past the limit of {most:,} ({flag})", field=field
            )
