"""A comet, by the ephemeris that ephemeris.py attaches to the small set."""

from harness.case import dirty_case
from harness.common import CUBE, GRID, LINE
from harness.steps import read_vis, tclean

COMET = read_vis("moving")
TRACK = {"field": "Disk", "phasecenter": "TRACKFIELD"}
SOURCE = TRACK | {"specmode": "cubesource", "outframe": ""}

CASES = [
    dirty_case("moving-cubesource", tclean(COMET, **CUBE | SOURCE | {"nchan": 4}), ("dirty",)),
    dirty_case(
        "moving-topocentric",
        tclean(read_vis("moving-topocentric"), **GRID | LINE | SOURCE, spw="0", start=28, nchan=3),
    ),
    dirty_case("moving-cube", tclean(COMET, **CUBE | TRACK | {"nchan": 3})),
    dirty_case("moving-mfs", tclean(COMET, **GRID | TRACK, spw="*:2~9")),
]
