"""Regridding, combining windows and smoothing: mstransform, cvel and hanningsmooth."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harness.case import Case, Images, dirty_case
from harness.common import CUBE
from harness.compare import LIGHT_SPEED, Difference, inner, worst
from harness.direct_regridding import direct_regridding
from harness.steps import (
    Step,
    concat,
    cvel,
    either,
    exportms,
    hanningsmooth,
    initweights,
    mstransform,
    read_vis,
    split,
    tclean,
)
from harness.tables import from_casa
from harness.truth import frame_factor, nearer_than_casa, time_stamps, without
from harness.visibilities import DATA, TOLERANCE, VisSet, set_differences, vis_case
from harness.weights import WEIGHT_DIFFERENCES, row_weight_case, weights_from_noise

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
LINEAR = {"interpolation": "linear"}
SELECTION = ("field", "spw", "antenna", "datacolumn")

type Sets = dict[str, VisSet]


def transform(vis: Step, **parameters: object) -> Step:
    return mstransform(vis, **{"datacolumn": "data"} | parameters)


def regrid(vis: Step, **parameters: object) -> Step:
    return transform(vis, regridms=True, **LINEAR | parameters)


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
        true = inner(casa["nearest-dirty"].planes)
        mine, theirs = (worst(inner(side["dirty"].planes) - true) / worst(true) for side in (ours, casa))
        yield from nearer_than_casa("from the channel alone, of the peak", mine, theirs, 2e-3)

    exports = linear.exports | {f"nearest-{product}": step for product, step in nearest.exports.items()}
    return Case(name, exports, judge)


def regrid_case(name: str, vis: Step, is_casas: bool = True) -> Case:
    """Everything is held to plain matrices. With `is_casas`, the values and flags must be CASA's too."""
    selection = {key: value for key, value in vis.parameters.items() if key in SELECTION}

    def judge(ours: Sets, casa: Sets) -> Iterator[Difference]:
        true, frames = direct_regridding(casa["before"], ours["vis"], casa["vis"], vis.parameters["interpolation"])
        yield from frames
        yield from set_differences(ours["vis"], true)
        if is_casas:
            yield from without(set_differences(ours["vis"], casa["vis"]), *WEIGHT_DIFFERENCES)
        if vis.parameters.get("veltype") == "optical":
            width = 1e3 * float(vis.parameters["width"].removesuffix("km/s"))
            yield from optical_steps(ours["vis"], casa["vis"], width)

    before = mstransform(vis.inputs[0], **selection)
    if vis.inputs[0] in (SPECTRUM, VLA):  # DATA goes by SIGMA, and these have only a WEIGHT_SPECTRUM.
        before = initweights(before, wtmode="sigma")
    return Case(f"transform-{name}", {"vis": exportms(vis), "before": exportms(before)}, judge)


def optical_steps(ours: VisSet, casa: VisSet, width: float) -> Iterator[Difference]:
    rest = 1e9 * float(VELOCITY["restfreq"].removesuffix("GHz"))
    velocities = (LIGHT_SPEED * (rest / side.subtables["SPECTRAL_WINDOW CHAN_FREQ"][0] - 1) for side in (ours, casa))
    mine, theirs = (worst(np.abs(np.diff(side)) - width) for side in velocities)
    return nearer_than_casa("steps from the width, m/s", mine, theirs, 1e-4)


def combine_case(name: str, vis: Step) -> Case:
    """CASA interpolates the weights along with the data, so recube's are held to the noise."""

    def judge(ours: Sets, casa: Sets) -> Iterator[Difference]:
        yield from without(set_differences(ours["vis"], casa["vis"]), *WEIGHT_DIFFERENCES)
        yield from weights_from_noise(ours["vis"], casa["vis"])

    return Case(f"transform-{name}", {"vis": exportms(vis)}, judge)


def cvel_case(name: str, vis: Step) -> Case:
    """CASA's frame is a few cm/s from ERFA's. That displacement must explain every difference in flags and data.

    recube regrids twice more, with `start` nudged each way. Interpolation is linear, so CASA's values for a time stamp
    and channel are then a mixture of the three, and the shares in it give the displacement.
    """
    start = 1e3 * float(vis.parameters["start"].removesuffix("km/s"))
    nudged = {
        way: exportms(either(replace(vis, parameters=vis.parameters | {"start": f"{start + nudge}m/s"}), vis))
        for way, nudge in (("up", NUDGE), ("down", -NUDGE))
    }

    def judge(ours: Sets, casa: Sets) -> Iterator[Difference]:
        values = ("flags that differ", "unflagged data, relative")
        yield from without(set_differences(ours["vis"], casa["vis"]), *values, *WEIGHT_DIFFERENCES)
        yield from weights_from_noise(ours["vis"], casa["vis"])
        ((kind, theirs),) = casa["vis"].rows.items()
        mine, up, down = (ours[way].rows[kind] for way in ("vis", "up", "down"))
        is_matched = np.any([side["FLAG"] == theirs["FLAG"] for side in (mine, up, down)], axis=0)
        yield Difference("flags that no displacement explains", int((~is_matched).sum()), 0)
        good = ~np.any([side["FLAG"] for side in (mine, up, down, theirs)], axis=0)
        errors = []
        for column in theirs.keys() & DATA:
            changes = np.stack([side[column] - mine[column] for side in (up, down, theirs)], axis=-1)
            for rows, time, field in time_stamps(theirs):
                channels = zip(changes[rows].swapaxes(0, 1), good[rows].swapaxes(0, 1), strict=True)
                fits = np.array([displacement(cells[usable]) for cells, usable in channels if usable.any()])
                left = worst(fits[:, 1]) / worst(theirs[column][good])
                yield Difference("data, but for the displacement", left, TOLERANCE)
                in_casa = casa_from_erfa(time, casa["vis"].subtables["FIELD PHASE_DIR"][field])
                errors.append((in_casa - np.median(fits[:, 0]), in_casa))
        yield from nearer_than_casa("frame from ERFA's, m/s", *np.abs(errors).max(axis=0), 0.05)

    return Case(name, {"vis": exportms(vis)} | nudged, judge)


def displacement(changes: np.ndarray) -> tuple[float, float]:
    """In m/s, and what it leaves. Each row holds how a value changes with each nudge, and in CASA."""
    parts = np.concatenate([changes.real, changes.imag])
    shares = np.linalg.lstsq(parts[:, :2], parts[:, 2])[0]
    return (shares[0] - shares[1]) * NUDGE, worst(changes @ [*shares, -1])


def casa_from_erfa(time: float, direction: np.ndarray) -> float:
    """How far CASA's LSRK is from ERFA's, in m/s."""
    from casatools import measures  # Loading CASA takes seconds.

    tool = measures()
    tool.doframe(tool.observatory("ALMA"))
    tool.doframe(tool.epoch("UTC", f"{time}s"))
    tool.doframe(tool.direction("ICRS", *(f"{angle:.15f}rad" for angle in direction.ravel())))
    factor = tool.measure(tool.frequency("TOPO", "1GHz"), "LSRK")["m0"]["value"] / 1e9
    return LIGHT_SPEED * (factor / frame_factor("LSRK", time, direction) - 1)


def judge_smooth_spw(ours: Sets, casa: Sets) -> Iterator[Difference]:
    """Window 0 is not smoothed, so it must be as it was. CASA raises its weights."""
    rows = {kind: casa["before" if kind[0] == 0 else "vis"].rows[kind] for kind in casa["vis"].rows}
    return set_differences(ours["vis"], VisSet(rows, casa["vis"].subtables))


def with_spectrum(vis: Step) -> Step:
    """CASA keeps the uneven weights of an average only when asked to."""
    return either(vis, mstransform(*vis.inputs, **vis.parameters, usewtspectrum=True))


AS_IN_CASA = {
    "channel": regrid(PIPELINE, spw="0:4~50", start=3, nchan=20),
    "channel-falling": regrid(WINDOWS, spw="0,1", antenna="0&1~3", start=30, width=-1, nchan=9),
    "frequency": regrid(PIPELINE, spw="0", datacolumn="corrected", **FREQUENCY | {"width": "0.7MHz"}),
    "frequency-nearest": regrid(TINY, spw="0", **FREQUENCY, interpolation="nearest", datacolumn="all"),
    "frequency-cubic": regrid(SPECTRUM, spw="0", **FREQUENCY | {"width": "0.7MHz"}, interpolation="cubic"),
    "real-regrid": regrid(VLA, mode="frequency", width="0.17MHz"),
}
MOVED_IN_CASA = {
    # The points that CASA takes for a wide channel lie below its centre.
    "channel-wide": regrid(PIPELINE, spw="0", start=2, width=5, nchan=3),
    "channel-falling-wide": regrid(WINDOWS, spw="0", antenna="0&1~3", start=3, width=3, nchan=7),
    "frequency-wide": regrid(UNEVEN, spw="0", **FREQUENCY | {"width": "2.3MHz"}, nchan=7),
    # Its velocity of the telescope is up to 17 cm/s from ERFA's.
    "velocity": regrid(PIPELINE, field="Disk", spw="0,2", **LINE, outframe="LSRK"),
    "velocity-bary": regrid(UNEVEN, field="Disk", spw="0", **VELOCITY, width="-1.7km/s", outframe="BARY"),
    # Its channels are 1499.996 m/s apart.
    "velocity-optical": regrid(TINY, spw="0", **VELOCITY, veltype="optical", start="20km/s", width="1.5km/s", nchan=9),
    "velocity-optical-default": regrid(TINY, spw="0", **VELOCITY, veltype="optical", width="1.5km/s"),
    # It takes the Earth's motion towards phasecenter, but the Sun's towards the field.
    "phasecenter": regrid(TINY, spw="0", field="Disk", **FREQUENCY, outframe="BARY", phasecenter=0),
}
COMBINED = {"combinespws": True} | LINEAR
CVEL = cvel(PIPELINE, field="Disk", spw="0,2", **LINE, **LINEAR, outframe="LSRK")
AVERAGE = transform(TINY, chanaverage=True, chanbin=4, timeaverage=True, timebin="60s", hanning=True)
SMOOTH_SPW = {"vis": exportms(hanningsmooth(TINY, smooth_spw="1")), "before": exportms(TINY)}

CASES = [
    *(regrid_case(name, step) for name, step in AS_IN_CASA.items()),
    *(regrid_case(name, step, is_casas=False) for name, step in MOVED_IN_CASA.items()),
    combine_case("combine-executions", transform(PIPELINE, spw="0,2", **COMBINED)),
    combine_case("combine-average", transform(TINY, **COMBINED, chanaverage=True, chanbin=2)),
    vis_case("transform-combine-side-by-side", transform(halves("0:0~11", "0:12~23"), **COMBINED, hanning=True)),
    vis_case("transform-combine-overlapping", transform(halves("0:0~15", "0:8~23"), **COMBINED, usewtspectrum=True)),
    vis_case("transform-hanning", transform(TINY, hanning=True, keepflags=False)),
    vis_case("transform-real-hanning", hanningsmooth(VLA)),
    row_weight_case("transform-hanning-uneven", transform(UNEVEN, hanning=True, spw="0:5~20", reindex=False)),
    row_weight_case("transform-average", with_spectrum(AVERAGE)),
    row_weight_case("transform-average-spread", UNEVEN),
    Case("transform-hanningsmooth", SMOOTH_SPW, judge_smooth_spw),
    cvel_case("transform-cvel", CVEL),
    # The two programs' weights differ after cvel, so both image CASA's set.
    coincident_case("transform-image", from_casa(CVEL, "readVis"), **CUBE | {"start": "2.3km/s"}),
    dirty_case("transform-image-between", tclean(from_casa(CVEL, "readVis"), **CUBE)),
]
