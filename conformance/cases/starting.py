"""Cleans that start from a model, and images that come from files."""

from collections.abc import Iterator

from harness.case import Case, Images, clean_case, description
from harness.common import BRIGGS, CUBE, DEEP, DISK_LINE
from harness.compare import Difference, inner, of_peak
from harness.line_flux import moment0_case
from harness.steps import exportfits, immoments, read_image, tclean

PLANES = CUBE | DEEP | BRIGGS | {"imsize": 128, "start": "3km/s", "nchan": 2}
# Cleaned out, a few lone pixels take the same fluxes on both sides, so what follows from them can be compared closely.
LONE = [f"box[[{x}pix, {y}pix], [{x}pix, {y}pix]]" for x, y in ((70, 55), (62, 66), (55, 71))]
POINTS = tclean(DISK_LINE, **PLANES | {"nchan": 1}, mask=LONE, gain=0.7, threshold="0.05mJy")["model"]
SHALLOW = tclean(DISK_LINE, **PLANES, threshold="200mJy")["model"]


def same_start(ours: Images, casa: Images) -> Iterator[Difference]:
    yield from description(ours["image"], casa["image"])
    for product in ("model", "residual", "image"):
        yield of_peak(product, inner(ours[product].planes), inner(casa[product].planes), 2e-3)


def unchanged_case(name: str, **changes: object) -> Case:
    cube = tclean(DISK_LINE, **PLANES | {"nchan": 1, "niter": 0} | changes, startmodel=POINTS)
    return Case(name, {product: exportfits(cube[product]) for product in ("model", "residual", "image")}, same_start)


ORION = read_image("fits/Orion.methanol.cbc.contsub.image.fits")

CASES = [
    unchanged_case("startmodel-alone"),
    unchanged_case("startmodel-wider", imsize=160),
    clean_case("startmodel-clean", tclean(DISK_LINE, **PLANES, threshold="20mJy", cyclefactor=3, startmodel=SHALLOW)),
    moment0_case("imagefile-moment", immoments(ORION, moments=[0])[0], ORION),
]
