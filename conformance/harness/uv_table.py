"""A uv table as users make one, with CASA's table tool and numpy."""

from pathlib import Path

import casatools
import numpy as np

from harness.compare import LIGHT_SPEED, Difference, worst


def table_of(vis: Path, field: str, channels: slice = slice(None)) -> np.ndarray:
    """For a set whose first and last correlations are the parallel hands, and whose weights are by row."""
    tool = casatools.table()

    def cells(subtable: str, column: str) -> list[np.ndarray]:
        tool.open(str(vis / subtable))
        return [tool.getcell(column, row) for row in range(tool.nrows())]

    frequencies = cells("SPECTRAL_WINDOW", "CHAN_FREQ")
    windows, names = cells("DATA_DESCRIPTION", "SPECTRAL_WINDOW_ID"), cells("FIELD", "NAME")
    tool.open(str(vis))
    column = "CORRECTED_DATA" if "CORRECTED_DATA" in tool.colnames() else "DATA"
    parts = []
    for description, window in enumerate(windows):
        rows = tool.query(f"DATA_DESC_ID={description} && FIELD_ID={names.index(field)} && ANTENNA1!=ANTENNA2")
        if rows.nrows() == 0:
            continue
        data, flags = (rows.getcol(name)[[0, -1], channels] for name in (column, "FLAG"))
        weights = rows.getcol("WEIGHT")[[0, -1], None] * ~flags * ~rows.getcol("FLAG_ROW")
        total = weights.sum(axis=0)
        u, v = rows.getcol("UVW")[:2, None] * frequencies[window][channels, None] / LIGHT_SPEED
        kept = total > 0
        mean = (weights * data).sum(axis=0)[kept] / total[kept]
        parts.append(np.column_stack([u[kept], v[kept], mean.real, mean.imag, total[kept]]))
    return np.vstack(parts)


def table_difference(ours: np.ndarray, theirs: np.ndarray) -> Difference:
    """Lines may be in any order, so each column is sorted, as is a product that ties them together."""
    if ours.shape != theirs.shape:
        return Difference("lines that are not in both", abs(len(ours) - len(theirs)), 0)
    mine, other = (np.sort(np.column_stack([table, table.prod(axis=1)]), axis=0) for table in (ours, theirs))
    return Difference("columns, of their largest", worst((mine - other) / np.abs(other).max(axis=0)), 1e-6)
