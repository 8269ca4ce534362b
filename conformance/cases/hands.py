"""Stokes planes, cubic interpolation, and the VLA's primary beams."""

from harness.case import dirty_case
from harness.common import BRIGGS, CUBE, GRID
from harness.steps import flagdata, read_vis, tclean

SMALL = read_vis("small")
SPECTRUM = read_vis("spectrum")
KA_BAND = read_vis("ms/vla_day2_TDEM0003_1src_1spw.ms")
L_BAND = read_vis("ms/vla_simple.ms")
ONE_HAND_FLAGGED = flagdata(flagdata(SMALL, antenna="0~3", correlation="XX"), spw="*:31", correlation="YY")
PLANES = CUBE | {"field": "Disk", "nchan": 3}
KA_IMAGE = {"imsize": 160, "cell": "0.6arcsec"}
CUBIC = PLANES | {"interpolation": "cubic"}

CASES = [
    dirty_case("hands-yy", tclean(ONE_HAND_FLAGGED, **PLANES, stokes="YY")),
    dirty_case("hands-pseudo", tclean(ONE_HAND_FLAGGED, **PLANES, stokes="pseudoI")),
    dirty_case("hands-pseudo-mfs", tclean(ONE_HAND_FLAGGED, **GRID | BRIGGS, field="1", spw="*:29~33", stokes="pseudoI")),
    dirty_case("hands-ll", tclean(KA_BAND, **KA_IMAGE, stokes="LL")),
    dirty_case("cubic-natural", tclean(SPECTRUM, **CUBIC)),
    dirty_case("cubic-wide-briggs", tclean(SMALL, **CUBIC | BRIGGS | {"width": "1.5km/s"})),
    dirty_case("cubic-flagged", tclean(flagdata(SMALL, spw="*:33", antenna="0~5"), **CUBIC | {"nchan": 6})),
    dirty_case("vla-ka-band", tclean(KA_BAND, **KA_IMAGE, specmode="cube", start=10, width=4, nchan=3)),
    dirty_case("vla-l-band", tclean(L_BAND, imsize=400, cell="8arcsec")),
]
