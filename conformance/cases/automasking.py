"""Cubes cleaned within the masks of usemask='auto-multithresh', and down to `nsigma`."""

from collections.abc import Iterator

from harness.case import Case, Images
from harness.common import BRIGGS, CUBE, DEEP, DISK, DISK_LINE, GRID
from harness.compare import Difference
from harness.deep import deep_case
from harness.fits_image import FitsImage
from harness.steps import either, exportfits, tclean

PLANES = CUBE | DEEP | BRIGGS | {"imsize": 160, "start": "-3km/s", "width": "2.1km/s", "nchan": 5}
AUTO = PLANES | {"usemask": "auto-multithresh", "threshold": "8mJy"}
SHORT_BASELINES = {"sidelobethreshold": 2.0, "noisethreshold": 4.25, "negativethreshold": 15.0, "growiterations": 50}
PIPELINE = SHORT_BASELINES | {"minpercentchange": 1.0, "fastnoise": False}
MULTISCALE = {"deconvolver": "multiscale", "scales": [0, 5, 15]}
WHOLE_LINE = AUTO | {"start": "-2km/s", "width": "0.7km/s", "nchan": 20, "threshold": "15mJy"}
CONTINUUM = GRID | DEEP | BRIGGS | {"imsize": 160, "spw": "*:0~15", "usemask": "auto-multithresh", "threshold": "2mJy"}
UNUSUAL = {"negativethreshold": 4.0, "sidelobethreshold": 1.0, "smoothfactor": 1.5, "cutthreshold": 0.1}
UNPRUNED = {"minbeamfrac": 0.1, "dogrowprune": False, "growiterations": 5, "pbmask": 0.6, "nsigma": 4.0}


def mismatch(first: FitsImage, second: FitsImage) -> float:
    """1 less the intersection over the union."""
    one, other = first.planes > 0.5, second.planes > 0.5
    return 1 - (one & other).sum() / (one | other).sum()


def unsteady_case(name: str, **parameters: object) -> Case:
    """A mask's faint edge hangs on where the cycles end. Ours must be as near as CASA's at another cyclefactor."""
    cube = tclean(DISK_LINE, **parameters)
    plain = deep_case(name, cube)

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from plain.judge(ours, casa)
        own = mismatch(casa["other"], casa["mask"])
        yield Difference("masks, 1 - their overlap, within CASA's own", mismatch(ours["mask"], casa["mask"]), own)

    other = either(cube["mask"], tclean(DISK_LINE, **parameters, cyclefactor=1.3)["mask"])
    return Case(name, plain.exports | {"mask": exportfits(cube["mask"]), "other": exportfits(other)}, judge)


CASES = [
    deep_case("automask-defaults", tclean(DISK_LINE, **AUTO), overlap=True),
    deep_case("automask-pipeline", tclean(DISK_LINE, **AUTO | PIPELINE), overlap=True),
    unsteady_case("automask-multiscale", **AUTO | PIPELINE | MULTISCALE),
    deep_case("automask-line", tclean(DISK_LINE, **WHOLE_LINE | MULTISCALE), overlap=True),
    deep_case("automask-controls", tclean(DISK, **CONTINUUM | UNUSUAL | UNPRUNED), overlap=True),
    deep_case("automask-nsigma", tclean(DISK_LINE, **PLANES, nsigma=5.0, threshold="1mJy")),
]
