"""Masks: the same pixels as CASA's own mask, and cleans within them."""

import hashlib
from collections.abc import Iterator

import numpy as np

from harness import compare
from harness.case import Case, Images, clean_case
from harness.common import BRIGGS, CAREFUL, CUBE, DISK_LINE
from harness.compare import Difference
from harness.inputs import DATA
from harness.steps import Step, exportfits, tclean

# CASA makes a mask only if it cleans.
BRIEF = CUBE | {"nchan": 4, "imsize": [96, 80], "cell": "0.4arcsec", "niter": 1, "interpolation": "nearest"}
CIRCLE = "circle[[40pix, 44pix], 30pix]"
SHAPES = """#CRTFv0
box[[4pix, 5pix], [20.6pix, 17.4pix]], range=[1chan, 2chan]
centerbox[[70pix, 12pix], [9pix, 6.5pix]]
rotbox[[75pix, 60pix], [7arcsec, 3arcsec], 25deg], range=[2.6km/s, 4.2km/s]
poly[[5pix, 50pix], [25pix, 55pix], [12pix, 60pix], [22pix, 75pix], [5pix, 70pix]]
annulus[[48pix, 40pix], [2.1arcsec, 7.1arcsec]]
-ellipse[[55pix, 45pix], [12pix, 4pix], 30deg], range=[0chan, 1chan]
ann circle[[80pix, 35pix], 5pix]
"""
# As `recube view` wrote them: on the sky, and from the centre of one channel to that of another.
FROM_PAGE = (
    "#CRTFv0\n"
    "box[[105.9349560148deg, -11.5558666246deg], [105.9331074176deg, -11.5545110946deg]] coord=ICRS, "
    "range=[230.535923722GHz, 230.535923722GHz], frame=LSRK\n"
    "ellipse[[105.9297221495deg, -11.5519611110deg], [8.1arcsec, 3.98arcsec], 90deg] coord=ICRS, "
    "range=[230.535385427GHz, 230.536462016GHz], frame=LSRK\n"
    "ellipse[[105.9260363697deg, -11.5525166398deg], [9.98arcsec, 3.1arcsec], 0deg] coord=ICRS, "
    "range=[230.534847133GHz, 230.534847133GHz], frame=LSRK\n"
    "poly[[105.9348538594deg, -11.5508777374deg], [105.9325743546deg, -11.5502888775deg], [105.9340146247deg, "
    "-11.5497555280deg], [105.9329372361deg, -11.5480777630deg], [105.9348311386deg, -11.5485999600deg]] coord=ICRS"
    "\n"
    "-box[[105.9302948623deg, -11.5525222221deg], [105.9291380978deg, -11.5515111098deg]] coord=ICRS, "
    "range=[230.534847133GHz, 230.535385427GHz], frame=LSRK\n"
)


def saved(text: str) -> str:
    """CASA takes several lines only from a file. Its products are kept by parameter, so the name follows the text."""
    path = DATA / f"conformance/regions/{hashlib.sha256(text.encode()).hexdigest()[:16]}.crtf"
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text)
    return str(path)


def mask_case(name: str, cube: Step) -> Case:
    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        mine, theirs = ours["mask"].planes > 0, casa["mask"].planes > 0
        level = cube.parameters.get("pbmask") or (0.2 if cube.parameters.get("usemask") == "pb" else None)
        undecided = compare.near_cut(ours["pb"], casa["pb"], level) if level else np.zeros_like(mine)
        differing = int(((mine != theirs) & ~undecided).sum())
        yield Difference("mask, pixels that differ", differing, 0, f"{mine.sum()} pixels, CASA {theirs.sum()}")

    return Case(name, {product: exportfits(cube[product]) for product in ("mask", "pb")}, judge)


DRAWN = tclean(DISK_LINE, **BRIEF, mask=saved(SHAPES))
WITHIN = CUBE | CAREFUL | BRIGGS | {"start": "3km/s", "nchan": 3, "imsize": 128, "threshold": "15mJy"}

CASES = [
    mask_case("masking-shapes", DRAWN),
    mask_case("masking-page", tclean(DISK_LINE, **BRIEF, mask=saved(FROM_PAGE))),
    mask_case("masking-pb", tclean(DISK_LINE, **BRIEF, usemask="pb")),
    mask_case("masking-pbmask-alone", tclean(DISK_LINE, **BRIEF, pbmask=0.6)),
    mask_case("masking-list", tclean(DISK_LINE, **BRIEF, mask=[CIRCLE, "box[[60pix,5pix],[90pix,30pix]]"], pbmask=0.5)),
    mask_case("masking-image", tclean(DISK_LINE, **BRIEF, mask=DRAWN["mask"])),
    mask_case(
        "masking-regridded",
        tclean(DISK_LINE, **BRIEF | {"cell": "0.317arcsec", "start": "2.3km/s", "nchan": 3}, mask=DRAWN["mask"]),
    ),
    mask_case("masking-faint-values", tclean(DISK_LINE, **BRIEF, mask=DRAWN["pb"])),
    clean_case("masking-clean", tclean(DISK_LINE, **WITHIN, mask="ellipse[[64pix, 64pix], [5arcsec, 4arcsec], 40deg]")),
]
