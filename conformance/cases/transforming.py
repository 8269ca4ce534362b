"""Regridding, combining windows and smoothing: mstransform, cvel and hanningsmooth."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harness.case import Case, Images, dirty_case
from harness.common import CUBE
from harness.compare import Difference, inner, of_peak, worst
from harness.steps import Step, concat, cvel, either, exportms, hanningsmooth, mstransform, read_vis, split, tclean
from harness.visibilities import DATA, TOLERANCE, VisSet, vis_case

TINY = read_vis("tiny")
PIPELINE = read_vis("pipeline")
WINDOWS = read_vis("windows")
SPECTRUM = read_vis("spectrum")
VLA = read_vis("ms/vla_day2_TDEM0003_1src_1spw.ms")

VELOCITY = {"mode": "velocity", "restfreq": "230.538GHz"}
LINE = VELOCITY | {"start": "-4km/s", "width": "0.7km/s", "nchan": 24}
FREQUENCY = {"mode": "frequency", "start": "230.51GHz", "width": "1.3MHz"}
NUDGE = 0.25
"""In m/s."""


def transform(vis: Step, **parameters: object) -> Step:
    return mstransform(vis, **{"datacolumn": "data"} | parameters)


def regrid(vis: Step, **parameters: object) -> Step:
    return transform(vis, regridms=True, **parameters)


# Averaging over ragged flags leaves an uneven WEIGHT_SPECTRUM, and a SIGMA_SPECTRUM that agrees with it.
UNEVEN = mstransform(PIPELINE, spw="0,2", antenna="0~5&", chanaverage=True, chanbin=2, usewtspectrum=True)


def halves(first: str, second: str) -> Step:
    """Two windows that were observed at the same times."""
    return concat(*(split(TINY, spw=spw, datacolumn="data") for spw in (first, second)))


def coincident_case(name: str, vis: Step, **parameters: object) -> Case:
    """Each plane is centred on a channel, so 'linear' should give what CASA's 'nearest' gives."""
    linear = dirty_case(name, tclean(vis, **parameters))
    nearest = dirty_case(name, tclean(vis, **parameters, interpolation="nearest"))

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from linear.judge(ours, {product: casa[f"nearest-{product}"] for product in nearest.exports})
        yield of_peak("CASA's linear", inner(ours["dirty"].planes), inner(casa["dirty"].planes), 2e-3)

    exports = linear.exports | {f"nearest-{product}": step for product, step in nearest.exports.items()}
    reason = "where a plane is centred on a channel, rounding decides whether CASA takes a neighbour's flags too"
    return Case(name, exports, judge, (), {"CASA's linear, of the peak": reason})


def displaced_case(name: str, vis: Step, reason: str) -> Case:
    """CASA's channels lie a few cm/s from recube's. That displacement must explain every difference in flags and data.

    recube regrids twice more, with `start` nudged each way. Interpolation is linear, so CASA's values for a time stamp
    and channel are then a mixture of the three, and the shares in it give the displacement.
    """
    exact = vis_case(name, vis)
    start = 1e3 * float(vis.parameters["start"].removesuffix("km/s"))
    nudged = {
        way: exportms(either(replace(vis, parameters=vis.parameters | {"start": f"{start + nudge}m/s"}), vis))
        for way, nudge in (("up", NUDGE), ("down", -NUDGE))
    }

    def judge(ours: dict[str, VisSet], casa: dict[str, VisSet]) -> Iterator[Difference]:
        yield from exact.judge(ours, casa)
        for kind, theirs in casa["vis"].rows.items():
            mine, up, down = (ours[way].rows[kind] for way in ("vis", "up", "down"))
            is_matched = np.any([side["FLAG"] == theirs["FLAG"] for side in (mine, up, down)], axis=0)
            yield Difference("flags that no displacement explains", int((~is_matched).sum()), 0)
            good = ~np.any([side["FLAG"] for side in (mine, up, down, theirs)], axis=0)
            for column in theirs.keys() & DATA:
                changes = np.stack([side[column] - mine[column] for side in (up, down, theirs)], axis=-1)
                peak = worst(theirs[column][good])
                for time in np.unique(theirs["TIME"]):
                    rows = theirs["TIME"] == time
                    for cells, usable in zip(changes[rows].swapaxes(0, 1), good[rows].swapaxes(0, 1), strict=True):
                        yield from displacement(cells[usable], peak)

    meant = dict.fromkeys(("flags that differ", "unflagged data, relative"), reason)
    return Case(name, exact.exports | nudged, judge, (), meant)


def displacement(changes: np.ndarray, peak: float) -> Iterator[Difference]:
    """Each row holds how a value changes with the nudge up, with the nudge down, and in CASA."""
    if not changes.size:
        return
    parts = np.concatenate([changes.real, changes.imag])
    shares = np.linalg.lstsq(parts[:, :2], parts[:, 2])[0]
    yield Difference("displacement of channels, m/s", abs(shares[0] - shares[1]) * NUDGE, NUDGE)
    yield Difference("data, but for the displacement", worst(changes @ [*shares, -1]) / peak, TOLERANCE)


STEPS = {
    "channel": regrid(PIPELINE, spw="0:4~50", start=3, nchan=20),
    "channel-wide": regrid(PIPELINE, spw="0", start=2, width=5, nchan=3),
    "channel-falling": regrid(WINDOWS, spw="0,1", antenna="0&1~3", start=30, width=-1, nchan=9),
    "channel-falling-wide": regrid(WINDOWS, spw="0", antenna="0&1~3", start=3, width=3, nchan=7),
    "frequency": regrid(PIPELINE, spw="0", datacolumn="corrected", **FREQUENCY | {"width": "0.7MHz"}),
    "frequency-wide": regrid(UNEVEN, spw="0", **FREQUENCY | {"width": "2.3MHz"}, nchan=7),
    "frequency-nearest": regrid(TINY, spw="0", **FREQUENCY, interpolation="nearest", datacolumn="all"),
    "frequency-cubic": regrid(SPECTRUM, spw="0", **FREQUENCY | {"width": "0.7MHz"}, interpolation="cubic"),
    "velocity": regrid(PIPELINE, field="Disk", spw="0,2", **LINE, outframe="LSRK"),
    "velocity-bary": regrid(UNEVEN, field="Disk", spw="0", **VELOCITY, width="-1.7km/s", outframe="BARY"),
    "velocity-optical": regrid(TINY, spw="0", **VELOCITY, veltype="optical", start="20km/s", width="1.5km/s", nchan=9),
    "velocity-optical-default": regrid(TINY, spw="0", **VELOCITY, veltype="optical", width="1.5km/s"),
    "phasecenter": regrid(TINY, spw="0", field="Disk", **FREQUENCY, outframe="BARY", phasecenter=0),
    "combine-executions": transform(PIPELINE, spw="0,2", combinespws=True),
    "combine-side-by-side": transform(halves("0:0~11", "0:12~23"), combinespws=True, hanning=True),
    "combine-overlapping": transform(halves("0:0~15", "0:8~23"), combinespws=True, usewtspectrum=True),
    "combine-average": transform(TINY, combinespws=True, chanaverage=True, chanbin=2),
    "hanning": transform(TINY, hanning=True, keepflags=False),
    "hanning-uneven": transform(UNEVEN, hanning=True, spw="0:5~20", reindex=False),
    "average": transform(TINY, chanaverage=True, chanbin=4, timeaverage=True, timebin="60s", hanning=True),
    "average-spread": UNEVEN,
    "cvel": cvel(PIPELINE, field="Disk", spw="0,2", **LINE, outframe="LSRK"),
    "hanningsmooth": hanningsmooth(TINY, smooth_spw="1"),
    "real-hanning": hanningsmooth(VLA),
    "real-regrid": regrid(VLA, mode="frequency", width="0.17MHz"),
}

WEIGHTS = ("unflagged weights, relative", "WEIGHT, relative", "SIGMA, relative")
MEAN_SIGMA = {"SIGMA, relative": "recube's SIGMA is that of the row's WEIGHT, and CASA's the mean over its channels"}
INTENDED = {
    **dict.fromkeys(("frequency-wide", "velocity-bary", "combine-average", "hanning-uneven"), MEAN_SIGMA),
    **dict.fromkeys(("average", "average-spread"), MEAN_SIGMA),
    "hanningsmooth": dict.fromkeys(WEIGHTS, "CASA raises the weights of the windows that it does not smooth"),
    "phasecenter": dict.fromkeys(
        ("flags that differ", "unflagged data, relative"),
        "CASA takes the Earth's motion towards phasecenter, but the Sun's towards the field",
    ),
}
DISPLACED = {
    **dict.fromkeys(("velocity", "cvel"), "CASA's velocity of the telescope is up to 16 cm/s from ERFA's"),
    "velocity-optical": "CASA's channels are 1499.996 m/s apart, not 1500",
}

CASES = [
    *(vis_case(f"transform-{name}", step, INTENDED.get(name)) for name, step in STEPS.items() if name not in DISPLACED),
    *(displaced_case(f"transform-{name}", STEPS[name], reason) for name, reason in DISPLACED.items()),
    coincident_case("transform-image", STEPS["cvel"], **CUBE | {"start": "2.3km/s"}),
    dirty_case("transform-image-between", tclean(STEPS["cvel"], **CUBE)),
]
