"""Images smoothed on the sky and in frequency, and their continuum subtracted."""

import os
from collections.abc import Callable
from pathlib import Path

from harness.pixels import image_case
from harness.steps import read_image, task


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


imsmooth = task("imsmooth", in_casa=with_outfile("imsmooth"))
specsmooth = task("specsmooth", in_casa=with_outfile("specsmooth"))
imcontsub = task("imcontsub", in_casa=subtract_in_casa)

ORION = read_image("fits/Orion.methanol.cbc.contsub.image.fits")
M17 = read_image("fits/M17_SWex_unittest.fits")
BLANKED = read_image("fits/Pisco.cii.455kms.image.pbcor.fits")
UNITLESS = read_image("fits/Pisco.cii.455kms.pb.fits")
MANY_BEAMS = read_image("fits/small_perplanebeam.fits")

GAUSSIAN = {"major": "3arcsec", "minor": "2.4arcsec", "pa": "30deg"}
KERNEL = imsmooth(M17, kernel="boxcar", major="1pix", minor="1pix", box="12,13,17,17", chans="2")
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
    "boxcar": imsmooth(ORION, kernel="boxcar", major="2arcsec", minor="1.6arcsec"),
    "image": imsmooth(M17, kernel="image", kimage=KERNEL),
    "image-scaled": imsmooth(M17, kernel="image", kimage=KERNEL, scale=2.5),
}

CASES = [
    *(image_case(f"smoothing-{name}", image) for name, image in SKY.items()),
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
