"""Real observations: two from ALMA, and a line from the SMA in UVFITS."""

from harness.case import clean_case, dirty_case
from harness.common import BRIGGS, CAREFUL, LINE
from harness.steps import read_vis, tclean

CO65 = read_vis("ms/co65.ms")
HD142 = read_vis("ms/hd142_b9cont_self_tav.ms")
DMTAU = read_vis("uvfits/DMTau.CO21.vis.fits")
CO65_IMAGE = BRIGGS | {"imsize": 256, "cell": "0.04arcsec"}
# CASA's gridding error goes with the noise, and grows outwards. This faint source needs a margin to stay above it.
CO65_WIDE = {"imsize": 640, "cell": "0.05arcsec"}
# CASA takes the primary beam at reffreq, and recube at the mean frequency of the data (see windows-mfs).
HD142_IMAGE = BRIGGS | {"imsize": 200, "cell": "0.06arcsec", "reffreq": "698.0736GHz"}
# The whole field is above pblimit, in recube's primary beam and in CASA's.
DMTAU_CUBE = LINE | BRIGGS | {"imsize": 96, "cell": "0.4arcsec"}

CASES = [
    dirty_case("real-co65-natural", tclean(CO65, **CO65_WIDE)),
    dirty_case("real-co65-dirty", tclean(CO65, **CO65_WIDE | BRIGGS), ("dirty", "psf")),
    clean_case("real-co65-clean", tclean(CO65, **CO65_IMAGE | CAREFUL, threshold="200mJy"), ("image", "residual")),
    dirty_case("real-hd142-dirty", tclean(HD142, **HD142_IMAGE), ("dirty", "psf")),
    clean_case("real-hd142-clean", tclean(HD142, **HD142_IMAGE | CAREFUL, threshold="30mJy"), ("image", "residual")),
    # CASA's interpolation loses the ninth channel to rounding.
    dirty_case("real-dmtau-dirty", tclean(DMTAU, **DMTAU_CUBE, nchan=8), ("dirty", "psf")),
    clean_case(
        "real-dmtau-clean",
        tclean(DMTAU, **DMTAU_CUBE | CAREFUL, threshold="300mJy"),
        ("image", "moment0", "moment1"),
        includepix=[0.5, 100],
    ),
]
