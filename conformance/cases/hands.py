"""Stokes planes, cubic interpolation, and the VLA's primary beams."""

from collections.abc import Iterator
from dataclasses import replace

from harness import compare
from harness.case import Case, Images, dirty_case
from harness.common import BRIGGS, CUBE, GRID
from harness.compare import Difference, of_peak
from harness.steps import Step, exportfits, flagdata, read_vis, tclean

SMALL = read_vis("small")
SPECTRUM = read_vis("spectrum")
KA_BAND = read_vis("ms/vla_day2_TDEM0003_1src_1spw.ms")
L_BAND = read_vis("ms/vla_simple.ms")
ONE_HAND_FLAGGED = flagdata(flagdata(SMALL, antenna="0~3", correlation="XX"), spw="*:31", correlation="YY")
PLANES = CUBE | {"field": "Disk", "nchan": 3}
KA_IMAGE = {"imsize": 160, "cell": "0.6arcsec"}
CUBIC = PLANES | {"interpolation": "cubic"}
# CASA's gridding error goes with the noise, and grows outwards. This faint source needs a margin to stay above it.
KA_CUBE = {"imsize": 320, "cell": "0.6arcsec", "specmode": "cube", "restfreq": "36.31GHz", "width": 16, "nchan": 3}
LETS_FLAGS_IN = dict.fromkeys(
    (f"{product}, of the peak" for product in ("dirty", "psf", "pbcor times pb", "sumwt")),
    "CASA's cubic takes in the values of flagged channels, and their weights of zero",
)


def beam_case(name: str, cube: Step) -> Case:
    """For a set whose few rows make no image worth comparing."""

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield compare.blanks(ours["pb"], casa["pb"], compare.near_cut(ours["pb"], casa["pb"], 0.2))
        yield of_peak("primary beam", ours["pb"].planes, casa["pb"].planes, compare.PRIMARY_BEAM_TOLERANCE)

    return Case(name, {"pb": exportfits(cube["pb"])}, judge)


CASES = [
    dirty_case("hands-yy", tclean(ONE_HAND_FLAGGED, **PLANES, stokes="YY")),
    # With any other interpolation, CASA's pseudoI is plain I.
    dirty_case("hands-pseudo", tclean(ONE_HAND_FLAGGED, **PLANES, stokes="pseudoI", interpolation="nearest")),
    dirty_case("hands-pseudo-mfs", tclean(ONE_HAND_FLAGGED, **GRID, field="1", spw="*:29~33", stokes="pseudoI")),
    dirty_case("hands-ll", tclean(KA_BAND, **KA_IMAGE, stokes="LL")),
    dirty_case("cubic-natural", tclean(SPECTRUM, **CUBIC)),
    dirty_case("cubic-wide-briggs", tclean(SMALL, **CUBIC | BRIGGS | {"width": "1.5km/s"})),
    replace(
        dirty_case("cubic-flagged", tclean(flagdata(SMALL, spw="*:33", antenna="0~5"), **CUBIC | {"nchan": 6})),
        intended=LETS_FLAGS_IN,
    ),
    dirty_case("vla-ka-band", tclean(KA_BAND, **KA_CUBE, interpolation="nearest")),
    beam_case("vla-l-band", tclean(L_BAND, imsize=400, cell="8arcsec")),
]
