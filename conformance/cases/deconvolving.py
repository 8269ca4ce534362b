"""The multiscale and Clark cleans of the simulated disk."""

from harness.case import clean_case
from harness.common import BRIGGS, CUBE, DEEP, DISK_LINE
from harness.deep import deep_case
from harness.steps import tclean

SKY = ("small", "line")
PLANES = CUBE | DEEP | BRIGGS | {"imsize": 128, "start": "3km/s", "nchan": 4, "threshold": "15mJy"}
MULTISCALE = PLANES | {"deconvolver": "multiscale", "scales": [0, 5, 15]}
CLARK = tclean(DISK_LINE, **PLANES, deconvolver="clark")
CIRCLE = "circle[[64pix, 64pix], 28pix]"

CASES = [
    deep_case("deconvolve-multiscale", tclean(DISK_LINE, **MULTISCALE), SKY),
    deep_case("deconvolve-bias", tclean(DISK_LINE, **MULTISCALE | {"scales": [0, 3, 8, 16]}, smallscalebias=0.6), SKY),
    clean_case("deconvolve-clark", CLARK),
    deep_case("deconvolve-clark-sky", CLARK, SKY),
    deep_case("deconvolve-masked", tclean(DISK_LINE, **MULTISCALE, mask=CIRCLE), SKY),
]
