"""A comet, by the ephemeris that ephemeris.py attaches to the small set."""

from dataclasses import replace

from harness.case import dirty_case
from harness.common import CUBE, GRID, LINE
from harness.steps import read_vis, tclean

NEAR = read_vis("moving")
FAR = read_vis("moving-topocentric")
TRACK = {"field": "Disk", "phasecenter": "TRACKFIELD"}
SOURCE = TRACK | {"specmode": "cubesource", "outframe": ""}
ROUND_TRIP = {"sky coordinates, pixels": "CASA's centre is off the ephemeris by 0.03 arcsec over the distance in AU"}
FIXED_BAND = {"channel frequencies, m/s": "CASA finds the band's edges as if the body had not moved"}

CASES = [
    replace(dirty_case("moving-near", tclean(NEAR, **CUBE | SOURCE | {"nchan": 4}), ("dirty",)), intended=ROUND_TRIP),
    dirty_case("moving-far", tclean(FAR, **GRID | LINE | SOURCE, spw="0", start=28, nchan=3)),
    dirty_case("moving-cube", tclean(FAR, **CUBE | TRACK | {"nchan": 3})),
    replace(
        dirty_case("moving-mfs", tclean(FAR, **GRID | TRACK, spw="*:2~9", observation="0")),
        intended=FIXED_BAND,
    ),
]
