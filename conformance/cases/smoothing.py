"""Images smoothed on the sky and in frequency, and their continuum subtracted."""

import os
from collections.abc import Callable, Iterator
from dataclasses import replace
from pathlib import Path

from cases.arithmetic import immath, imsubimage
from cases.describing import imhead
from harness.case import Case, Images
from harness.compare import Difference, of_peak
from harness.pixels import image_case
from harness.steps import Step, exportfits, read_image, task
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


def same_as_case(name: str, image: Step, like: Step, reason: str) -> Case:
    """recube's `image` is meant to differ from CASA's, and must agree with CASA's `like`."""
    case = image_case(name, image)

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from case.judge(ours, {"image": casa["like"]})
        yield of_peak("CASA's own", ours["image"].planes, casa["image"].planes, TOLERANCE)

    exports = case.exports | {"like": exportfits(like)}
    return Case(name, exports, judge, (), {"CASA's own, of the peak": reason})


imsmooth = task("imsmooth", in_casa=with_outfile("imsmooth"))
specsmooth = task("specsmooth", in_casa=with_outfile("specsmooth"))
imcontsub = task("imcontsub", in_casa=subtract_in_casa)

ORION = read_image("fits/Orion.methanol.cbc.contsub.image.fits")
M17 = read_image("fits/M17_SWex_unittest.fits")
BLANKED = read_image("fits/Pisco.cii.455kms.image.pbcor.fits")
UNITLESS = read_image("fits/Pisco.cii.455kms.pb.fits")
MANY_BEAMS = read_image("fits/small_perplanebeam.fits")
RAGGED = immath(ORION, expr="IM0[abs(IM0) > 0.003]")
KELVIN, PER_PIXEL = (imhead(ORION, mode="put", hdkey="bunit", hdvalue=unit) for unit in ("K", "Jy/pixel"))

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
    "kelvin": imsmooth(KELVIN, **GAUSSIAN),
    "kelvin-target": imsmooth(KELVIN, **GAUSSIAN, targetres=True),
    "per-pixel": imsmooth(PER_PIXEL, **GAUSSIAN),
    "image-even": imsmooth(ORION, kernel="image", kimage=imsubimage(ORION, box="44,48,49,51", chans="20")),
    "image-odd": imsmooth(ORION, kernel="image", kimage=imsubimage(ORION, box="44,48,48,50", chans="20")),
    "boxcar-per-pixel": imsmooth(PER_PIXEL, kernel="boxcar", major="4pix", minor="6pix"),
    "boxcar-beams": imsmooth(MANY_BEAMS, kernel="boxcar", major="4pix", minor="2pix"),
    "kelvin-narrow": imsmooth(KELVIN, major="0.5arcsec", minor="0.4arcsec", pa="70deg"),
    "common-part": imsmooth(MANY_BEAMS, kernel="commonbeam", chans="1~2"),
}
SPECTRAL = {
    "contsub-blanks": imcontsub(RAGGED, fitorder=1, chans="0~9;28~40"),
    "contsub-blanks-continuum": imcontsub(RAGGED, fitorder=1, chans="0~9;28~40")["continuum"],
    "hanning-blanks": specsmooth(RAGGED, dmethod=""),
    "hanning-default": specsmooth(ORION),
    "hanning-mean-blanks": specsmooth(RAGGED, dmethod="mean"),
    "width-blanks": specsmooth(RAGGED, function="boxcar", width=3),
    "width-mean-blanks": specsmooth(RAGGED, function="boxcar", width=3, dmethod="mean"),
    "width-region": specsmooth(ORION, function="boxcar", width=3, region=CIRCLE, dmethod="mean"),
}

CASES = [
    *(image_case(f"smoothing-{name}", image) for name, image in (SKY | SPECTRAL).items()),
    displaced_case("smoothing-boxcar", imsmooth(ORION, **BOX), x=0, y=1),
    same_as_case(
        "smoothing-per-pixel-target",
        imsmooth(PER_PIXEL, **GAUSSIAN, targetres=True),
        like=SKY["per-pixel"],
        reason="CASA takes a header's beam out of the kernel even in Jy/pixel, and so loses flux",
    ),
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
