"""immoments on chosen pixels, and the modes of makemask that CASA has."""

import os
from collections.abc import Iterator
from pathlib import Path

from harness import compare
from harness.case import Case, Images, description
from harness.common import CUBE, DISK_LINE
from harness.compare import Difference
from harness.known_images import PointSource, against_truth, nearer_than_casa, spread
from harness.line_flux import cut_like, moment0_case
from harness.pixels import image_case
from harness.steps import Step, exportfits, read_image, task, tclean


def makemask_in_casa(image: Path, inpmask: str | Path, **parameters: object) -> None:
    import casatasks

    casatasks.makemask(inpimage=str(image), inpmask=str(inpmask), output="out", **parameters)


def immoments_in_casa(image: Path, **parameters: object) -> None:
    """CASA takes an image as a mask only within an expression."""
    from harness import casa_tasks

    if os.path.isdir(str(parameters.get("mask", ""))):
        Path("chosen").symlink_to(parameters["mask"])
        parameters["mask"] = "chosen != 0"
    casa_tasks.immoments(image, **parameters)


immoments = task("immoments", in_casa=immoments_in_casa)
makemask = task("makemask", in_casa=makemask_in_casa)


def mask_case(name: str, mask: Step) -> Case:
    """A mask has no unit or beam of its own, so only its grid and pixels are compared."""

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield compare.sky(ours["mask"], casa["mask"])
        yield from compare.spectral_axis(ours["mask"], casa["mask"])
        yield Difference("pixels that differ", int((ours["mask"].planes != casa["mask"].planes).sum()), 0)

    return Case(name, {"mask": exportfits(mask)}, judge)


def beams_case(name: str, source: PointSource, moment: int, **choice: object) -> Case:
    """In the common beam all the planes are alike. CASA cuts before it smooths, and smooths too little."""

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        mine, theirs = ours["map"], casa["map"]
        yield from description(mine, theirs)
        truth = cut_like(source.seen(spread(mine.beams[0]))[None], casa["cube"], theirs)
        yield from against_truth(mine.planes, truth)
        yield nearer_than_casa("pixels", mine.planes, theirs.planes, truth)

    image = immoments(source.image, moments=[moment], **choice)[moment]
    return Case(name, {"map": exportfits(image), "cube": exportfits(source.image)}, judge)


ORION = read_image("fits/Orion.methanol.cbc.contsub.image.fits")
APART = PointSource(((1.0, 0.8, 20), (1.1, 0.85, 25), (1.4, 1.1, 30), (1.05, 0.9, 10)))
CLOSE = PointSource(((1.0, 0.8, 20), (1.01, 0.808, 20), (1.004, 0.803, 20)))
CIRCLE = "circle[[48pix, 52pix], 12.3pix]"
ELLIPSE = "ellipse[[50pix, 49pix], [32pix, 19pix], 54deg]"
PART = f"{CIRCLE}, range=[10chan, 20chan]"
COPIED = makemask(ORION, mode="copy", inpmask=PART)
BRIGHT = immoments(APART.image, moments=[8], chans="2", includepix=[0.3, 1e9])[8]
# CASA's 'expand' fails on a cube whose third axis is the spectral one, as the public cubes' is.
DIRTY = tclean(DISK_LINE, **CUBE | {"imsize": 96, "nchan": 8, "niter": 0})["image"]
DRAWN = makemask(DIRTY, mode="copy", inpmask=f"{CIRCLE}, range=[3chan, 4chan]")

CASES = [
    moment0_case(
        "moments-box",
        immoments(ORION, moments=[0], box="30,35,70,60", chans="5~12;20~30", stokes="I")[0],
        ORION,
        [*range(5, 13), *range(20, 31)],
    ),
    image_case("moments-region", immoments(ORION, moments=[1], region=PART, includepix=[0.3, 100])[1]),
    moment0_case("moments-ellipse", immoments(ORION, moments=[0], region=ELLIPSE)[0], ORION),
    moment0_case("moments-mask", immoments(ORION, moments=[0], mask=COPIED)[0], ORION, slice(10, 21)),
    beams_case("moments-beams-box", APART, -1, box="38,30,60,37", chans="1~3"),
    beams_case("moments-beams-region", APART, -1, region="circle[[42pix, 36pix], 5.3pix]"),
    beams_case("moments-mask-beams", APART, -1, mask=BRIGHT, stretch=True),
    beams_case("moments-beams-close", CLOSE, 10),
    beams_case("moments-beams-kelvin", PointSource(CLOSE.beams, "K"), -1),
    mask_case("moments-makemask-copy", COPIED),
    mask_case(
        "moments-makemask-expand",
        makemask(DIRTY, mode="expand", inpmask=DRAWN, inpfreqs=[3, 4, 5], outfreqs=[1, 2, 3, 4, 5, 6]),
    ),
]
