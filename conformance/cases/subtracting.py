"""Continuum subtraction, row by row, against both of CASA's tasks."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harness.case import Case
from harness.common import DISK, LINE_FREE
from harness.compare import Difference
from harness.inputs import locate
from harness.steps import Step, exportms, read_vis, split, uvcontsub
from harness.visibilities import TOLERANCE, Columns, VisSet, read_set, relative, spectral_weights, vis_case

TINY = read_vis("tiny")
TINY_FREE = "0:2~5;18~21,1:2~5;18~21"
ONE_SCAN = split(DISK, scan="2", spw="0", datacolumn="data")
WINDOWS = split(read_vis("windows"), field="Disk", scan="2", spw="0~2", datacolumn="data")
ACROSS = {"combine": "spw", "fitspw": "0:2~17;46~61,1:4~15,2:10~60"}
VLA = "ms/vla_day2_TDEM0003_1src_1spw.ms"
REAL = split(read_vis(VLA), datacolumn="data")
BY_FIELD = {"0": "NONE", "1": {"0": {"chan": "2~17;46~61", "fitorder": 1}, "1": {"chan": "", "fitorder": 0}}}

type Channels = dict[int, list[tuple[int, int]]]


def least_squares(vis: VisSet, free: Channels, order: int, windows: list[int]) -> dict[int, Columns]:
    """DATA less one weighted polynomial through these windows' free channels, and FLAG with the unfitted spectra."""
    parts = [next(rows for (own, _), rows in vis.rows.items() if own == window) for window in windows]
    hertz = [vis.subtables["SPECTRAL_WINDOW CHAN_FREQ"][window] for window in windows]
    is_free = [
        any(first <= channel <= last for first, last in free.get(window, []))
        for window, own in zip(windows, hertz, strict=True)
        for channel in range(len(own))
    ]
    data = np.concatenate([rows["DATA"] for rows in parts], axis=1).astype(complex)
    flags = np.concatenate([rows["FLAG"] | rows["FLAG_ROW"][:, None, None] for rows in parts], axis=1)
    weights = np.concatenate([spectral_weights(rows) for rows in parts], axis=1) * ~flags * np.array(is_free)[:, None]
    # Against other windows, a row's weight is shared among the channels from the first free one to the last.
    spans = [free[window][-1][1] - free[window][0][0] + 1 if window in free else 1 for window in windows]
    weights = weights / np.repeat(spans, [len(own) for own in hertz])[:, None]
    x = np.concatenate(hertz)
    x = (x - x.mean()) / np.ptp(x)
    for row, hand in np.ndindex(len(data), data.shape[2]):
        used = weights[row, :, hand] > 0
        if not used.any():
            flags[row, :, hand] = True
            continue
        roots = np.sqrt(weights[row, used, hand].astype(float))
        data[row, :, hand] -= np.polyval(
            np.polyfit(x[used], data[row, used, hand], min(order, used.sum() - 1), w=roots), x
        )
    cuts = np.cumsum([len(own) for own in hertz])[:-1]
    pieces = zip(windows, np.split(data, cuts, axis=1), np.split(flags, cuts, axis=1), strict=True)
    return {window: {"DATA": values, "FLAG": flagged} for window, values, flagged in pieces}


def fit_case(name: str, line: Step, before: Step, free: Channels, order: int, *, rounds: bool = False) -> Case:
    """For fits that CASA gets wrong: data and flags are held to least squares on `before`, and the rest to CASA.

    With `rounds`, single precision limits both programs, and recube must be the nearer.
    """
    case = vis_case(name, line)
    replaced = ("flags that differ", "unflagged data, relative")

    def judge(ours: dict[str, VisSet], casa: dict[str, VisSet]) -> Iterator[Difference]:
        yield from (difference for difference in case.judge(ours, casa) if difference.what not in replaced)
        windows = [window for window, _ in casa["before"].rows]
        groups = [windows] if "spw" in line.parameters.get("combine", "") else [[window] for window in windows]
        truths = {
            key: rows for group in groups for key, rows in least_squares(casa["before"], free, order, group).items()
        }
        for kind, rows in ours["vis"].rows.items():
            truth = truths[kind[0]]
            good = ~truth["FLAG"]
            wrong = (rows["FLAG"] | rows["FLAG_ROW"][:, None, None]) == good
            yield Difference("flags that differ from least squares", int(wrong.sum()), 0)
            mine, theirs = (
                relative(side["vis"].rows[kind]["DATA"][good], truth["DATA"][good]) for side in (ours, casa)
            )
            yield Difference("data against least squares, relative", mine, max(TOLERANCE, rounds * theirs))

    return replace(case, exports=case.exports | {"before": exportms(before)}, judge=judge)


def with_own_states(case: Case) -> Case:
    """With an empty STATE table CASA turns STATE_ID -1 into 0, so that id is held to the input's."""

    def judge(ours: dict[str, VisSet], casa: dict[str, VisSet]) -> Iterator[Difference]:
        given = read_set(locate(VLA)).rows
        rows = {kind: columns | {"STATE_ID": given[kind]["STATE_ID"]} for kind, columns in casa["vis"].rows.items()}
        yield from case.judge(ours, {"vis": replace(casa["vis"], rows=rows)})

    return replace(case, judge=judge)


EDGES = [(2, 17), (46, 61)]

CASES = [
    vis_case("subtract-one-hand", uvcontsub(split(TINY, correlation="XX"), fitspw=TINY_FREE, fitorder=1)),
    # CASA's older task applies either correlation's flags to both fits.
    fit_case(
        "subtract-ragged",
        uvcontsub(TINY, field="Disk", fitspw=TINY_FREE, fitorder=1),
        split(TINY, field="Disk"),
        dict.fromkeys((0, 1), [(2, 5), (18, 21)]),
        1,
    ),
    vis_case("subtract-continuum", uvcontsub(ONE_SCAN, fitspw="0:2~17;46~61", fitorder=2)["continuum"]),
    # Here and in subtract-other-window, CASA also flags the integration before one that has no fit.
    fit_case(
        "subtract-frequencies",
        uvcontsub(ONE_SCAN, fitspw="0:230.512~230.521GHz", excludechans=True),
        ONE_SCAN,
        {0: [(0, 22), (41, 63)]},
        0,
    ),
    vis_case("subtract-solint-scan", uvcontsub(ONE_SCAN, fitspw="0:2~17;46~61", solint="inf")),
    vis_case("subtract-combine-scan", uvcontsub(DISK, fitspw=LINE_FREE, solint="inf", combine="scan")),
    vis_case("subtract-combine-spw", uvcontsub(WINDOWS, **ACROSS)),
    vis_case("subtract-spw-slope", uvcontsub(WINDOWS, combine="spw", fitspw="0:2~61,1:0~63,2:5~50", fitorder=1)),
    # CASA's rounding shows where only the twelve channels of one window are unflagged.
    fit_case(
        "subtract-spw-narrow",
        uvcontsub(WINDOWS, **ACROSS, fitorder=1),
        WINDOWS,
        {0: EDGES, 1: [(4, 15)], 2: [(10, 60)]},
        1,
        rounds=True,
    ),
    fit_case("subtract-other-window", uvcontsub(WINDOWS, fitspw="0:2~17;46~61", combine="spw"), WINDOWS, {0: EDGES}, 0),
    with_own_states(vis_case("subtract-real", uvcontsub(REAL, fitspw="0:5~20;40~58", fitorder=1))),
    vis_case(
        "subtract-fitspec",
        uvcontsub(TINY, fitspec="1:2~5;18~21", field="Disk", spw="1", scan="8~10", datacolumn="data", writemodel=True),
    ),
    vis_case("subtract-fitspec-by-field", uvcontsub(read_vis("small"), fitspec=BY_FIELD)),
    # CASA fits DATA without WEIGHT_SPECTRUM.
    fit_case(
        "subtract-fitspec-spectrum",
        uvcontsub(read_vis("spectrum"), fitspec=LINE_FREE, fitorder=1),
        split(read_vis("spectrum"), datacolumn="data"),
        {0: EDGES, 1: EDGES},
        1,
    ),
]
