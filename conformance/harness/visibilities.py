"""Cases that export both sides as MeasurementSets and compare them row by row, and cases that compare plain values."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from harness.case import Case
from harness.compare import Difference
from harness.steps import Step, exportjson, exportms

TOLERANCE = 1e-5
IDS = ("ANTENNA1", "ANTENNA2", "FIELD_ID", "SCAN_NUMBER", "STATE_ID", "OBSERVATION_ID", "ARRAY_ID")
TIMES = ("TIME", "TIME_CENTROID", "INTERVAL", "EXPOSURE")
DATA = ("DATA", "CORRECTED_DATA", "MODEL_DATA")
WEIGHTS = ("WEIGHT", "SIGMA", "WEIGHT_SPECTRUM")
SUBTABLES = {
    "ANTENNA": ("NAME", "STATION", "POSITION", "DISH_DIAMETER"),
    "FIELD": ("NAME", "PHASE_DIR"),
    "SPECTRAL_WINDOW": ("CHAN_FREQ", "CHAN_WIDTH", "MEAS_FREQ_REF"),
    "STATE": ("OBS_MODE",),
}
ABSOLUTE = {"CHAN_FREQ": 1 / 299_792_458, "PHASE_DIR": 1e-9, "POSITION": 1e-9}
"""Relative tolerances for what 1e-5 would be too loose for. The first is 1 m/s."""

type Columns = dict[str, np.ndarray]


@dataclass(frozen=True)
class VisSet:
    rows: dict[tuple[int, tuple[int, ...]], Columns]
    """By window and correlations. The rows are sorted, and are each column's first axis."""
    subtables: dict[str, list[np.ndarray]]


def read_set(path: Path) -> VisSet:
    from casatools import table  # Loading CASA takes seconds, and cases of images do not need it.

    tool = table()

    def cells(subtable: str, column: str) -> list[np.ndarray]:
        tool.open(str(path / subtable), lockoptions={"option": "usernoread"})
        found = [np.asarray(tool.getcell(column, row)) for row in range(tool.nrows())]
        tool.close()
        return found

    subtables = {f"{name} {column}": cells(name, column) for name in SUBTABLES for column in SUBTABLES[name]}
    correlations = cells("POLARIZATION", "CORR_TYPE")
    windows, polarizations = (cells("DATA_DESCRIPTION", f"{name}_ID") for name in ("SPECTRAL_WINDOW", "POLARIZATION"))
    rows = {}
    tool.open(str(path), lockoptions={"option": "usernoread"})
    for description in np.unique(tool.getcol("DATA_DESC_ID")):
        part = tool.query(f"DATA_DESC_ID == {description}")
        names = [*IDS, *TIMES, *DATA, *WEIGHTS, "UVW", "FLAG", "FLAG_ROW"]
        columns = {name: part.getcol(name).T for name in names if name in part.colnames() and part.iscelldefined(name)}
        part.close()
        order = np.lexsort([columns["TIME"], *(columns[name] for name in IDS)])
        kind = int(windows[description]), tuple(correlations[polarizations[description]].tolist())
        rows[kind] = {name: values[order] for name, values in columns.items()}
    tool.close()
    return VisSet(rows, subtables)


def relative(ours: np.ndarray, casa: np.ndarray) -> float:
    """The largest difference, as a share of CASA's largest value. A NaN on one side alone is infinitely far."""
    if ours.shape != casa.shape or (np.isfinite(ours) != np.isfinite(casa)).any():
        return np.inf
    ours, casa = ours[np.isfinite(casa)], casa[np.isfinite(casa)]
    return float(np.abs(ours - casa).max(initial=0) / max(np.abs(casa).max(initial=0), 1e-300))


def spectral_weights(columns: Columns) -> np.ndarray:
    return columns.get("WEIGHT_SPECTRUM", np.broadcast_to(columns["WEIGHT"][:, None], columns["FLAG"].shape))


def row_differences(ours: Columns, casa: Columns) -> Iterator[Difference]:
    if ours["FLAG"].shape != casa["FLAG"].shape:
        yield Difference("shapes that differ", 1, 0, f"{ours['FLAG'].shape}, CASA {casa['FLAG'].shape}")
        return
    for name in IDS:
        yield Difference("ids that differ", int((ours[name] != casa[name]).sum()), 0, name)
    for name in TIMES:
        yield Difference(f"{name}, seconds", float(np.abs(ours[name] - casa[name]).max()), 1e-4)
    yield Difference("UVW, relative", relative(ours["UVW"], casa["UVW"]), TOLERANCE)
    mine, theirs = (side["FLAG"] | side["FLAG_ROW"][:, None, None] for side in (ours, casa))
    yield Difference("flags that differ", int((mine != theirs).sum()), 0, f"{mine.sum()} set, CASA {theirs.sum()}")
    good = ~(mine | theirs)
    for name in DATA:
        if (name in ours) != (name in casa):
            yield Difference("data columns that differ", 1, 0, name)
        elif name in casa:
            yield Difference("unflagged data, relative", relative(ours[name][good], casa[name][good]), TOLERANCE, name)
    weights = relative(spectral_weights(ours)[good], spectral_weights(casa)[good])
    yield Difference("unflagged weights, relative", weights, TOLERANCE)
    used = good.any(axis=1)
    for name in ("WEIGHT", "SIGMA"):
        yield Difference(f"{name}, relative", relative(ours[name][used], casa[name][used]), TOLERANCE)


def set_differences(ours: VisSet, casa: VisSet) -> Iterator[Difference]:
    for name, theirs in casa.subtables.items():
        mine, tolerance = ours.subtables[name], ABSOLUTE.get(name.split()[1], TOLERANCE)
        wrong = [
            f"{name} {row}: {a.ravel()[:2]} of {a.size}, CASA {b.ravel()[:2]} of {b.size}"
            for row, (a, b) in enumerate(zip(mine, theirs, strict=False))
            if not (a == b if b.dtype.kind == "U" else relative(a, b) <= tolerance)
        ]
        if len(mine) != len(theirs):
            wrong.insert(0, f"{name} has {len(mine)} rows, CASA {len(theirs)}")
        yield Difference(f"{name.split()[0]} rows that differ", len(wrong), 0, "; ".join(wrong[:2]))
    unshared = ours.rows.keys() ^ casa.rows.keys()
    yield Difference("windows on one side only", len(unshared) + (not casa.rows), 0, f"{sorted(unshared)}")
    for kind in ours.rows.keys() & casa.rows.keys():
        yield from row_differences(ours.rows[kind], casa.rows[kind])


def vis_case(name: str, vis: Step) -> Case:
    return Case(name, {"vis": exportms(vis)}, lambda ours, casa: set_differences(ours["vis"], casa["vis"]))


def value_differences(ours: object, casa: object, path: str, ignored: tuple[str, ...]) -> Iterator[Difference]:
    if isinstance(casa, dict):
        for name in casa.keys() - set(ignored):
            mine = ours.get(name) if isinstance(ours, dict) else None
            yield from value_differences(mine, casa[name], f"{path}.{name}", ignored)
        return
    note = f"{path} is {ours!r:.80}, CASA {casa!r:.80}"
    if ours is None or np.asarray(casa).dtype.kind not in "iuf":
        yield Difference("values that differ", int(ours != casa), 0, note)
    else:
        mine, theirs = (np.asarray(side, float).squeeze() for side in (ours, casa))
        yield Difference("numbers, relative", relative(mine, theirs), TOLERANCE, note)


def value_case(name: str, value: Step, ignored: tuple[str, ...] = ()) -> Case:
    """Every key of CASA's value must be in ours, but for those `ignored`."""
    return Case(
        name,
        {"value": exportjson(value)},
        lambda ours, casa: value_differences(ours["value"], casa["value"], "", ignored),
    )
