"""Cleaned cubes of the simulated sets. CASA's 'linear' couples neighbouring planes, so these use 'nearest'."""

from harness.case import clean_case
from harness.common import BRIGGS, CAREFUL, CUBE, DEEP, DISK, DISK_LINE, GRID, LINE_FREE
from harness.steps import read_vis, split, tclean, uvcontsub

PIPELINE_LINE = uvcontsub(split(read_vis("pipeline"), field="Disk", spw="0,2"), fitspw=LINE_FREE, fitorder=1)
WHOLE_LINE = CUBE | DEEP | BRIGGS | {"imsize": 160, "start": "-2km/s", "nchan": 20, "threshold": "15mJy"}

CASES = [
    clean_case("clean-small", tclean(DISK_LINE, **WHOLE_LINE), ("image", "moment1"), includepix=[0.05, 100]),
    clean_case("clean-pipeline", tclean(PIPELINE_LINE, **WHOLE_LINE), includepix=[0.05, 100]),
    clean_case("clean-natural", tclean(DISK_LINE, **CUBE | CAREFUL | {"imsize": [160, 128]}, threshold="20mJy")),
    clean_case(
        "clean-controls",
        tclean(DISK_LINE, **WHOLE_LINE | {"start": "3km/s", "nchan": 4}, gain=0.2, cycleniter=100, cyclefactor=1.5),
    ),
    clean_case("clean-mfs", tclean(DISK, **GRID | DEEP | BRIGGS | {"imsize": 160}, spw="*:0~15", threshold="3mJy")),
]
