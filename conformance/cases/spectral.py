"""The spectral axis, and how the data's channels reach it. Most sets' are 0.635 km/s wide."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from harness.case import Case, Images, dirty_case
from harness.common import BRIGGS, CUBE, DISK, GRID, LINE
from harness.compare import Difference, worst
from harness.steps import Step, exportfits, read_vis, split, tclean

WINDOWS = read_vis("windows")
# A grid that is counted in channels meets the first integration's exactly, and there rounding decides what CASA does.
# These sets have that integration flagged.
QUACKED = split(read_vis("quacked"), field="Disk", datacolumn="data")
DESCENDING = split(read_vis("quacked-descending"), field="Disk", datacolumn="data")
# CASA refuses planes narrower than the data's channels, but it looks only at the last file's.
COARSE_AND_FINE = read_vis("windows", "small")
NARROW = CUBE | {"field": "Disk", "spw": ["0,4", "0"]}
WIDTHS = {
    "equal": {"start": 28, "width": 1, "spw": "0"},
    "double": {"start": 26, "width": 2, "spw": "0"},
    "double-two-windows": {"start": 56, "width": 2},
    "triple": {"start": 22, "width": 3, "spw": "1"},
    "2.5": {"start": "1km/s", "width": "1.59km/s"},
    "3.3": {"start": "0km/s", "width": "2.1km/s"},
}
AXES = {
    "defaults": {"spw": "0:26~33"},
    "defaults-two-windows": {"spw": "0:28~33,1:28~33", "outframe": "LSRK"},
    "channels-down": {"start": 66, "width": -2, "nchan": 5},
    "channels-selected": {"spw": "0:20~40", "start": 28, "nchan": 5},
    "frequency-up": {"start": "230.532GHz", "width": "0.6MHz", "nchan": 6},
    "frequency-down": {"start": "230536MHz", "width": "-600kHz", "nchan": 6},
    "velocity-down": {"start": "8km/s", "width": "-900m/s", "nchan": 6},
    "velocity-no-width": {"start": "3km/s", "nchan": 6},
    "velocity-no-nchan": {"start": "3km/s", "width": "3km/s"},
    "velocity-no-start": {"width": "5km/s"},
    "bary": {"start": "20km/s", "width": "0.9km/s", "nchan": 6, "outframe": "BARY"},
    "topo": {"start": "230.514GHz", "width": "0.7MHz", "nchan": 6, "outframe": "TOPO", "spw": "0"},
    "overhang-low": {"start": "-18km/s", "width": "0.7km/s", "nchan": 8},
    "overhang-high-wide": {"start": "20km/s", "width": "1.59km/s", "nchan": 6},
    "overhang-nearest": {"start": "23km/s", "width": "0.7km/s", "nchan": 7, "interpolation": "nearest"},
    # Under 'linear' CASA fills a gap from the channels on either side, and recube leaves it blank.
    "gap": CUBE | {"spw": "0:24~29;33~38,1:24~29;33~38", "nchan": 9, "interpolation": "nearest"},
    "one-plane": {"start": "4km/s", "width": "2km/s", "nchan": 1},
    "cubedata": {"specmode": "cubedata", "spw": "0", "start": 28, "nchan": 6},
    "cubedata-double": {"specmode": "cubedata", "spw": "1", "start": 26, "width": 2, "nchan": 6},
}
OPTICAL = CUBE | {"veltype": "optical", "restfreq": "231GHz", "start": "603km/s"}


def cube(name: str, vis: Step = DISK, **parameters: object) -> Case:
    return dirty_case(name, tclean(vis, **GRID | LINE | parameters))


def overhanging_case(name: str, start: float, width: float, points: int, **parameters: object) -> Case:
    """The first plane's centre lies below the band, and CASA keeps only the highest of its `points`.

    So that plane is held to the weighted mean of CASA's narrow planes, one for each point. Frequencies are in Hz.
    """
    wide = cube(name, QUACKED, start=f"{start}Hz", width=f"{width}Hz", **parameters)
    grid = {"start": f"{start - width / 2 + width / points / 2}Hz", "width": f"{width / points}Hz", "nchan": points}
    narrow = cube(name, QUACKED, **parameters | grid)

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        weights = casa["narrow-sumwt"].planes
        first = {"sumwt": weights.sum(axis=0)}
        for product in ("dirty", "psf", "pbcor"):
            parts = np.where(weights > 0, casa[f"narrow-{product}"].planes, 0)
            first[product] = (weights * parts).sum(axis=0) / weights.sum()
        mended = {key: replace(casa[key], planes=np.stack([first[key], *casa[key].planes[1:]])) for key in first}
        yield from wide.judge(ours, casa | mended)

    exports = wide.exports | {f"narrow-{product}": step for product, step in narrow.exports.items()}
    return Case(name, exports, judge)


def lopsided_case(name: str, windows: list[str], **parameters: object) -> Case:
    """CASA takes the primary beam at the middle of the band, but the image holds the sky times the beams' mean.

    That mean, by weight, is worked out from CASA's images of each window, and stands in for its `.pb`.
    """
    whole = dirty_case(name, tclean(WINDOWS, **parameters | BRIGGS, spw=",".join(windows)))
    parts = {
        f"{product} {spw}": exportfits(tclean(WINDOWS, **parameters, spw=spw)[product])
        for spw in windows
        for product in ("pb", "sumwt")
    }

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        beams, weights = (np.array([casa[f"{product} {spw}"].planes for spw in windows]) for product in ("pb", "sumwt"))
        mean = replace(casa["pb"], planes=(weights * beams).sum(axis=0) / weights.sum())
        corrected = replace(casa["pbcor"], planes=casa["dirty"].planes / mean.planes)
        yield from whole.judge(ours, casa | {"pb": mean, "pbcor": corrected})
        mine, theirs = (worst(side["pb"].planes - mean.planes) for side in (ours, casa))
        yield Difference("primary beam's error, of CASA's", mine / theirs, 1)

    return Case(name, whole.exports | parts, judge)


CASES = [
    *(
        cube(f"width-{name}-{interpolation}", QUACKED, **axis | BRIGGS, nchan=6, interpolation=interpolation)
        for name, axis in WIDTHS.items()
        for interpolation in ("nearest", "linear")
    ),
    cube("width-narrow-nearest", COARSE_AND_FINE, **NARROW | BRIGGS, interpolation="nearest"),
    # With a density for each plane, CASA's first plane would depend on whether another comes before it.
    cube("width-narrow-linear", COARSE_AND_FINE, **NARROW | BRIGGS, perchanweightdensity=False),
    *(cube(f"axis-{name}", QUACKED, **axis) for name, axis in AXES.items()),
    overhanging_case("axis-topo-two-executions", 230.5e9, 3.1e6, 6, nchan=7, outframe="TOPO"),
    cube("axis-optical", **OPTICAL),
    dirty_case("axis-restfreq-from-file", tclean(DISK, **CUBE | {"restfreq": []})),
    dirty_case("axis-export-velocity", tclean(DISK, **CUBE), velocity=True, dropstokes=True),
    dirty_case("axis-export-optical", tclean(DISK, **CUBE), velocity=True, optical=True, stokeslast=False),
    cube("windows-velocity", WINDOWS, **CUBE | BRIGGS | {"width": "1.4km/s"}, field="Disk"),
    cube("windows-channels", WINDOWS, field="Disk", spw="0,4", start=44, nchan=6),
    cube("descending-double", DESCENDING, spw="0", start=26, width=2, nchan=6),
    cube("descending-defaults", DESCENDING, spw="0:28~34"),
    lopsided_case("windows-mfs", ["0:0~15", "1", "2:10~20", "5", "7"], **GRID, field="Disk"),
    dirty_case("mfs-natural", tclean(DISK, **GRID)),
]
