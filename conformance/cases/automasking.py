"""Cubes cleaned within the masks of usemask='auto-multithresh', and down to `nsigma`."""

from harness.common import BRIGGS, CUBE, DEEP, DISK, DISK_LINE, GRID
from harness.deep import deep_case
from harness.steps import tclean

PLANES = CUBE | DEEP | BRIGGS | {"imsize": 160, "start": "-3km/s", "width": "2.1km/s", "nchan": 5}
AUTO = PLANES | {"usemask": "auto-multithresh", "threshold": "8mJy"}
SHORT_BASELINES = {"sidelobethreshold": 2.0, "noisethreshold": 4.25, "negativethreshold": 15.0, "growiterations": 50}
PIPELINE = SHORT_BASELINES | {"minpercentchange": 1.0, "fastnoise": False}
MULTISCALE = {"deconvolver": "multiscale", "scales": [0, 5, 15]}
WHOLE_LINE = AUTO | {"start": "-2km/s", "width": "0.7km/s", "nchan": 20, "threshold": "15mJy"}
CONTINUUM = GRID | DEEP | BRIGGS | {"imsize": 160, "spw": "*:0~15", "usemask": "auto-multithresh", "threshold": "2mJy"}
UNUSUAL = {"negativethreshold": 4.0, "sidelobethreshold": 1.0, "smoothfactor": 1.5, "cutthreshold": 0.1}
UNPRUNED = {"minbeamfrac": 0.1, "dogrowprune": False, "growiterations": 5, "pbmask": 0.6, "nsigma": 4.0}

CASES = [
    deep_case("automask-defaults", tclean(DISK_LINE, **AUTO), overlap=True),
    deep_case("automask-pipeline", tclean(DISK_LINE, **AUTO | PIPELINE), overlap=True),
    deep_case("automask-multiscale", tclean(DISK_LINE, **AUTO | PIPELINE | MULTISCALE), overlap=True),
    deep_case("automask-line", tclean(DISK_LINE, **WHOLE_LINE | MULTISCALE), overlap=True),
    deep_case("automask-controls", tclean(DISK, **CONTINUUM | UNUSUAL | UNPRUNED), overlap=True),
    deep_case("automask-nsigma", tclean(DISK_LINE, **PLANES, nsigma=5.0, threshold="1mJy")),
]
