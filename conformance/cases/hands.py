"""Stokes planes, cubic interpolation, and the VLA's primary beams."""

from collections.abc import Iterator

import numpy as np

from harness import compare
from harness.case import Case, Images, description, dirty_case
from harness.common import BRIGGS, CUBE, GRID
from harness.compare import Difference, of_peak
from harness.flagged_cubic import direct_planes
from harness.steps import Step, exportfits, flagdata, read_vis, tclean

SMALL = read_vis("small")
SPECTRUM = read_vis("spectrum")
KA_BAND = read_vis("ms/vla_day2_TDEM0003_1src_1spw.ms")
L_BAND = read_vis("ms/vla_simple.ms")
# CASA takes the primary beam at reffreq, and recube at the mean frequency of the data (see windows-mfs).
L_BAND_MEAN = "1.041617GHz"
ONE_HAND_FLAGGED = flagdata(flagdata(SMALL, antenna="0~3", correlation="XX"), spw="*:31", correlation="YY")
PLANES = CUBE | {"field": "Disk", "nchan": 3}
KA_IMAGE = {"imsize": 160, "cell": "0.6arcsec"}
CUBIC = PLANES | {"interpolation": "cubic"}
# CASA's gridding error goes with the noise, and grows outwards. This faint source needs a margin to stay above it.
KA_CUBE = {"imsize": 320, "cell": "0.6arcsec", "specmode": "cube", "restfreq": "36.31GHz", "width": 16, "nchan": 3}


def beam_case(name: str, cube: Step) -> Case:
    """For a set whose few rows make no image worth comparing."""

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield compare.blanks(ours["pb"], casa["pb"], compare.near_cut(ours["pb"], casa["pb"], 0.2))
        yield of_peak("primary beam", ours["pb"].planes, casa["pb"].planes, compare.PRIMARY_BEAM_TOLERANCE)

    return Case(name, {"pb": exportfits(cube["pb"])}, judge)


def flagged_cubic(name: str, channel: int, last_antenna: int) -> Case:
    """CASA's cubic takes in the values of flagged channels, so a direct sum stands in for its images."""
    vis = flagdata(SMALL, spw=f"*:{channel}", antenna=f"0~{last_antenna}")
    cube = tclean(vis, **CUBIC | {"nchan": 6})

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from description(ours["dirty"], casa["dirty"])
        yield compare.blanks(ours["dirty"], casa["dirty"])
        yield of_peak("primary beam", ours["pb"].planes, casa["pb"].planes, compare.PRIMARY_BEAM_TOLERANCE)
        every = np.s_[::4]
        for product, true in direct_planes("small", casa["dirty"], every, channel, last_antenna).items():
            mine = ours[product].planes if product == "sumwt" else ours[product].planes[:, every, every]
            yield of_peak(f"{product} against a direct sum", mine, true, 2e-3)

    return Case(name, {product: exportfits(cube[product]) for product in ("dirty", "psf", "pb", "sumwt")}, judge)


CASES = [
    dirty_case("hands-yy", tclean(ONE_HAND_FLAGGED, **PLANES, stokes="YY")),
    # With any other interpolation, CASA's pseudoI is plain I.
    dirty_case("hands-pseudo", tclean(ONE_HAND_FLAGGED, **PLANES, stokes="pseudoI", interpolation="nearest")),
    dirty_case("hands-pseudo-mfs", tclean(ONE_HAND_FLAGGED, **GRID, field="1", spw="*:29~33", stokes="pseudoI")),
    dirty_case("hands-ll", tclean(KA_BAND, **KA_IMAGE, stokes="LL")),
    dirty_case("cubic-natural", tclean(SPECTRUM, **CUBIC)),
    dirty_case("cubic-wide-briggs", tclean(SMALL, **CUBIC | BRIGGS | {"width": "1.5km/s"})),
    flagged_cubic("cubic-flagged", channel=33, last_antenna=5),
    dirty_case("vla-ka-band", tclean(KA_BAND, **KA_CUBE, interpolation="nearest")),
    beam_case("vla-l-band", tclean(L_BAND, imsize=400, cell="8arcsec", reffreq=L_BAND_MEAN)),
]
