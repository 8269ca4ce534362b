"""Regridding, combining windows and smoothing: mstransform, cvel and hanningsmooth."""

from harness.case import dirty_case
from harness.common import CUBE
from harness.steps import Step, cvel, hanningsmooth, mstransform, read_vis, tclean
from harness.visibilities import vis_case

TINY = read_vis("tiny")
PIPELINE = read_vis("pipeline")
WINDOWS = read_vis("windows")
SPECTRUM = read_vis("spectrum")
VLA = read_vis("ms/vla_day2_TDEM0003_1src_1spw.ms")

VELOCITY = {"mode": "velocity", "restfreq": "230.538GHz"}
LINE = VELOCITY | {"start": "-4km/s", "width": "0.7km/s", "nchan": 24}
FREQUENCY = {"mode": "frequency", "start": "230.51GHz", "width": "1.3MHz"}


def transform(vis: Step, **parameters: object) -> Step:
    return mstransform(vis, **{"datacolumn": "data"} | parameters)


def regrid(vis: Step, **parameters: object) -> Step:
    return transform(vis, regridms=True, **parameters)


STEPS = {
    "channel": regrid(PIPELINE, spw="0:4~50", start=3, nchan=20),
    "channel-wide": regrid(PIPELINE, spw="0", start=2, width=5, nchan=3),
    "channel-falling": regrid(WINDOWS, start=30, width=-1, nchan=9),
    "frequency": regrid(PIPELINE, spw="0", datacolumn="corrected", **FREQUENCY | {"width": "0.7MHz"}),
    "frequency-wide": regrid(SPECTRUM, spw="0", **FREQUENCY, nchan=7),
    "frequency-nearest": regrid(TINY, spw="0", **FREQUENCY, interpolation="nearest", datacolumn="all"),
    "frequency-cubic": regrid(SPECTRUM, spw="0", **FREQUENCY | {"width": "0.7MHz"}, interpolation="cubic"),
    "velocity": regrid(PIPELINE, field="Disk", **LINE, outframe="LSRK"),
    "velocity-bary": regrid(SPECTRUM, field="Disk", spw="0", **VELOCITY, width="-0.8km/s", outframe="BARY"),
    "velocity-optical": regrid(TINY, spw="0", **VELOCITY, veltype="optical", start="20km/s", width="1.5km/s", nchan=9),
    "velocity-optical-default": regrid(TINY, spw="0", **VELOCITY, veltype="optical", width="1.5km/s"),
    "phasecenter": regrid(TINY, spw="0", field="Disk", **FREQUENCY, outframe="BARY", phasecenter=0),
    "combine-executions": transform(PIPELINE, spw="0,2", combinespws=True),
    "combine-windows": transform(WINDOWS, combinespws=True),
    "combine-overlapping": transform(PIPELINE, combinespws=True, usewtspectrum=True),
    "combine-spectrum": transform(SPECTRUM, combinespws=True, hanning=True),
    "combine-average": transform(PIPELINE, spw="0,2", combinespws=True, chanaverage=True, chanbin=4),
    "hanning": transform(PIPELINE, hanning=True, keepflags=False),
    "hanning-spectrum": transform(SPECTRUM, hanning=True, spw="1:5~40", field="Disk", reindex=False),
    "average": transform(PIPELINE, chanaverage=True, chanbin=4, timeaverage=True, timebin="60s", hanning=True),
    "average-spread": transform(PIPELINE, chanaverage=True, chanbin=4, usewtspectrum=True, datacolumn="corrected"),
    "cvel": cvel(PIPELINE, field="Disk", spw="0,2", **LINE, outframe="LSRK"),
    "hanningsmooth": hanningsmooth(TINY, smooth_spw="1"),
    "real-hanning": hanningsmooth(VLA),
    "real-regrid": regrid(VLA, mode="frequency", width="0.17MHz"),
}

CASES = [
    *(vis_case(f"transform-{name}", step) for name, step in STEPS.items()),
    dirty_case("transform-image", tclean(STEPS["cvel"], **CUBE | {"start": "2.3km/s"})),
    dirty_case("transform-image-nearest", tclean(STEPS["velocity"], spw="0,2", **CUBE, interpolation="nearest")),
]
