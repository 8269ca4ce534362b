"""Cubes restored with a common beam or a given one."""

from collections.abc import Iterator

from harness import compare
from harness.case import Case, Images, clean_case, description
from harness.common import BRIGGS, CAREFUL, CUBE, DISK_LINE
from harness.compare import Difference, inner, of_peak
from harness.steps import Step, exportfits, flagdata, tclean

DIRTY = CUBE | BRIGGS | {"start": "3km/s", "nchan": 3, "interpolation": "nearest"}
CLEANED = DIRTY | CAREFUL | {"threshold": "20mJy"}
BEAMS = {"common": "common", "larger": ["1.2arcsec", "0.9arcsec", "30deg"], "smaller": "0.3arcsec"}
ONE_AXIS = ["1.5arcsec", "0.6arcsec", "0deg"]
RAGGED = flagdata(flagdata(DISK_LINE, spw="*:0~30", antenna="0~5"), spw="*:32~63", uvrange=">200m")


def uncleaned_case(name: str, cube: Step) -> Case:
    """With no model, the image shows exactly what is done to the residual."""

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from description(ours["image"], casa["image"])
        yield of_peak("restored", inner(ours["image"].planes), inner(casa["image"].planes), 2e-3)
        yield compare.beams(ours["pbcor"], casa["pbcor"])

    return Case(name, {product: exportfits(cube[product]) for product in ("image", "pbcor")}, judge)


CASES = [
    *(clean_case(f"restore-{name}", tclean(DISK_LINE, **CLEANED, restoringbeam=beam)) for name, beam in BEAMS.items()),
    uncleaned_case("restore-dirty-larger", tclean(DISK_LINE, **DIRTY, restoringbeam=BEAMS["larger"])),
    uncleaned_case("restore-dirty-one-axis", tclean(DISK_LINE, **DIRTY, restoringbeam=ONE_AXIS)),
    uncleaned_case("restore-ragged", tclean(RAGGED, **DIRTY | {"nchan": 6}, restoringbeam="common")),
]
