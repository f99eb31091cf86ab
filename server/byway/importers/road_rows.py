"""What speed tables and live files share: each row names an edge, or two nodes."""

import numpy as np
from numpy.typing import NDArray

from byway.importers.tables.table import Table

ROAD_COLUMNS = {
    "edge": ["edge", "edge_id", "id", "link_id", "way", "way_id", "osmid"],
    "source": ["source", "from", "from_node", "from_node_id", "u"],
    "target": ["target", "to", "to_node", "to_node_id", "v"],
}


def unmatched_note(table: Table, fits: NDArray[np.bool_]) -> str:
    """Empty if every row fits an edge."""
    if fits.all():
        return ""
    counts = f"{(~fits).sum():,} of {len(table):,} rows"
    return f"{table.name}: {counts} fit no edge, such as {table.line(fits.argmin())}"
