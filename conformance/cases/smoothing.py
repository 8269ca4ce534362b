"""Images smoothed on the sky and in frequency, and their continuum subtracted."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from cases.arithmetic import imsubimage
from harness.case import Case, Images
from harness.compare import Difference, of_peak
from harness.pixels import image_case
from harness.steps import Step, read_image, task
from harness.visibilities import TOLERANCE


def with_outfile(name: str) -> Callable[..., None]:
    def run(image: Path, **parameters: object) -> None:
        import casatasks

        plain = {key: str(value) if isinstance(value, Path) else value for key, value in parameters.items()}
        getattr(casatasks, name)(str(image), outfile="out", **plain)

    return run


def subtract_in_casa(image: Path, **parameters: object) -> None:
    import casatasks

    casatasks.imcontsub(str(image), linefile="out", contfile="continuum", **parameters)
    os.symlink("continuum", "out.continuum")


def displaced_case(name: str, image: Step, x: int, y: int) -> Case:
    """CASA's image lies `x` pixels to the left of recube's and `y` below it, and must agree once it is moved back."""
    reason = "CASA moves the image by a pixel where a box's side is odd and the image's is even"
    case = image_case(name, image, {"pixels, of the peak": reason})

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from case.judge(ours, casa)
        mine, theirs = ours["image"].planes, casa["image"].planes
        rows, columns = theirs.shape[1:]
        yield of_peak("pixels moved back", mine[:, y:, x:], theirs[:, : rows - y, : columns - x], TOLERANCE)

    return replace(case, judge=judge)


imsmooth = task("imsmooth", in_casa=with_outfile("imsmooth"))
specsmooth = task("specsmooth", in_casa=with_outfile("specsmooth"))
imcontsub = task("imcontsub", in_casa=subtract_in_casa)

ORION = read_image("fits/Orion.methanol.cbc.contsub.image.fits")
M17 = read_image("fits/M17_SWex_unittest.fits")
BLANKED = read_image("fits/Pisco.cii.455kms.image.pbcor.fits")
UNITLESS = read_image("fits/Pisco.cii.455kms.pb.fits")
MANY_BEAMS = read_image("fits/small_perplanebeam.fits")

GAUSSIAN = {"major": "3arcsec", "minor": "2.4arcsec", "pa": "30deg"}
BOX = {"kernel": "boxcar", "major": "2arcsec", "minor": "1.6arcsec"}
KERNEL = imsubimage(M17, box="12,13,17,17", chans="2")
CIRCLE = "circle[[50pix,45pix],20pix]"
SLOPED = imcontsub(ORION, fitorder=1, chans="0~5;34~40")

SKY = {
    "gauss": imsmooth(ORION, **GAUSSIAN),
    "target": imsmooth(ORION, beam=GAUSSIAN, targetres=True),
    "narrow": imsmooth(M17, major="0.5arcsec", minor="0.4arcsec", pa="70deg"),
    "part": imsmooth(ORION, **GAUSSIAN, box="20,25,70,60", chans="10~20"),
    "region": imsmooth(ORION, **GAUSSIAN, region=CIRCLE),
    "blanks": imsmooth(BLANKED, major="0.6arcsec", minor="0.5arcsec", pa="-20deg", targetres=True),
    "no-beam": imsmooth(UNITLESS, major="8pix", minor="5pix", pa="120deg"),
    "common": imsmooth(MANY_BEAMS, kernel="commonbeam"),
    "beams": imsmooth(MANY_BEAMS, **GAUSSIAN),
    "beams-target": imsmooth(MANY_BEAMS, major="9arcsec", minor="8arcsec", pa="10deg", targetres=True),
    "boxcar-even": imsmooth(ORION, kernel="boxcar", major="4pix", minor="6pix"),
    "boxcar-odd-image": imsmooth(ORION, **BOX, box="20,25,70,61"),
    "image": imsmooth(M17, kernel="image", kimage=KERNEL),
    "image-scaled": imsmooth(M17, kernel="image", kimage=KERNEL, scale=2.5),
}

CASES = [
    *(image_case(f"smoothing-{name}", image) for name, image in SKY.items()),
    displaced_case("smoothing-boxcar", imsmooth(ORION, **BOX), x=0, y=1),
    *(
        image_case(f"smoothing-{name}-{dmethod or 'all'}", specsmooth(ORION, **window, dmethod=dmethod))
        for name, window in {"hanning": {"function": "hanning"}, "width": {"function": "boxcar", "width": 4}}.items()
        for dmethod in ("", "copy", "mean")
    ),
    image_case("smoothing-contsub-line", SLOPED),
    image_case("smoothing-contsub-continuum", SLOPED["continuum"]),
    image_case("smoothing-contsub-cubic", imcontsub(ORION, fitorder=3, chans="0~9;28~40", region=CIRCLE)),
    image_case("smoothing-contsub-beams", imcontsub(MANY_BEAMS, box="2,3,15,17")),
]
