"""Cubes restored with a common beam or a given one."""

from collections.abc import Iterator
from itertools import repeat

import numpy as np

from harness import compare
from harness.case import Case, Images, clean_case, description
from harness.common import BRIGGS, CAREFUL, CUBE, DISK_LINE
from harness.compare import Difference, inner, of_peak
from harness.known_images import against_truth, in_beam, nearer_than_casa
from harness.steps import Step, exportfits, flagdata, tclean

DIRTY = CUBE | BRIGGS | {"start": "3km/s", "nchan": 3, "interpolation": "nearest"}
CLEANED = DIRTY | CAREFUL | {"threshold": "20mJy"}
BEAMS = {"common": "common", "larger": ["1.5arcsec", "1.2arcsec", "30deg"], "smaller": "0.82arcsec"}
ONE_AXIS = ["1.25arcsec", "0.73arcsec", "-80deg"]
RAGGED = flagdata(flagdata(DISK_LINE, spw="*:0~30", antenna="0~5"), spw="*:32~63", uvrange=">200m")


def uncleaned_case(name: str, cube: Step) -> Case:
    """With no model, the image shows exactly what is done to the residual."""

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from description(ours["image"], casa["image"])
        yield of_peak("restored", inner(ours["image"].planes), inner(casa["image"].planes), 2e-3)
        yield compare.beams(ours["pbcor"], casa["pbcor"])

    return Case(name, {product: exportfits(cube[product]) for product in ("image", "pbcor")}, judge)


def small_step_case(name: str, vis: Step, restoringbeam: object, **parameters: object) -> Case:
    """CASA leaves the residual in the PSF's beam when the step is small in some direction."""

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        mine, own = ours["image"], ours["own"]
        yield from description(mine, casa["image"])
        yield compare.beams(ours["pbcor"], casa["pbcor"])
        yield of_peak("in the PSF's beam", inner(own.planes), inner(casa["own"].planes), 2e-3)
        cell = 3600 * own.header["CDELT2"]
        truth = inner(np.array([in_beam(*plane) for plane in zip(own.planes, repeat(cell), own.beams, mine.beams)]))
        yield from against_truth(inner(mine.planes), truth, 2e-3)
        yield nearer_than_casa("restored", inner(mine.planes), inner(casa["image"].planes), truth)

    cube = tclean(vis, **parameters, restoringbeam=restoringbeam)
    exports = {"image": cube["image"], "pbcor": cube["pbcor"], "own": tclean(vis, **parameters)["image"]}
    return Case(name, {product: exportfits(step) for product, step in exports.items()}, judge)


CASES = [
    *(clean_case(f"restore-{name}", tclean(DISK_LINE, **CLEANED, restoringbeam=beam)) for name, beam in BEAMS.items()),
    uncleaned_case("restore-dirty-larger", tclean(DISK_LINE, **DIRTY, restoringbeam=BEAMS["larger"])),
    small_step_case("restore-dirty-one-axis", DISK_LINE, ONE_AXIS, **DIRTY),
    small_step_case("restore-ragged", RAGGED, "common", **DIRTY | {"nchan": 6}),
]
