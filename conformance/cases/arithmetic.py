"""Choosing an image's pixels, and arithmetic on them."""

from pathlib import Path

from harness.pixels import image_case
from harness.steps import read_image, task


def with_mask(parameters: dict[str, object]) -> dict[str, object]:
    """These cases give an image as a mask, which CASA takes only within an expression."""
    return parameters | ({"mask": f'"{parameters["mask"]}" != 0'} if "mask" in parameters else {})


def subimage_in_casa(image: Path, **parameters: object) -> None:
    import casatasks

    casatasks.imsubimage(str(image), "out", **with_mask(parameters))


def math_in_casa(*images: Path, **parameters: object) -> None:
    import casatasks

    casatasks.immath([str(image) for image in images], outfile="out", **with_mask(parameters))


immath = task("immath", math_in_casa)
imsubimage = task("imsubimage", subimage_in_casa)

ORION = read_image("fits/Orion.methanol.cbc.contsub.image.fits")
BEAMS = read_image("fits/small_perplanebeam.fits")
PISCO = read_image("fits/Pisco.cii.455kms.image.fits")
PB = read_image("fits/Pisco.cii.455kms.pb.fits")
ONE, OTHER = (imsubimage(ORION, chans=channel) for channel in ("5", "9"))
CIRCLE = "circle[[40pix, 50pix], 12.3pix]"

CASES = [
    image_case("subimage-box", imsubimage(ORION, box="10,20,50,61", chans="3~9")),
    image_case("subimage-boxes", imsubimage(ORION, box="10,20,30,31,25,28,60,70")),
    image_case("subimage-region", imsubimage(ORION, region=CIRCLE)),
    image_case("subimage-beams", imsubimage(BEAMS, chans="1~2")),
    image_case("subimage-gaps", imsubimage(ORION, chans="2~4;8~9")),
    image_case("subimage-dropdeg", imsubimage(ORION, chans="5", dropdeg=True, keepaxes=[3])),
    image_case("subimage-flat", imsubimage(ORION, chans="5", dropdeg=True)),
    image_case("subimage-mask", imsubimage(PISCO, box="5,9,200,180", mask=immath(PB, expr="iif(IM0 > 0.9, 1, 0)"))),
    image_case("subimage-stretch", imsubimage(ORION, mask=immath(ONE, expr="iif(IM0 > 0.1, 1, 0)"), stretch=True)),
    image_case("immath-ratio", immath(PISCO, PB, expr="(sky / pb)[pb > 0.9]", varnames=["sky", "pb"])),
    image_case("immath-functions", immath(ORION, expr="sin(IM0) - IM0^2 / 50 + log10(1 + abs(IM0)) + IM0 % 0.5")),
    image_case("immath-logic", immath(ORION, expr="iif(IM0[IM0 > 0] > 1 || IM0 < -0.01, sqrt(abs(IM0)), -1)")),
    image_case("immath-spread", immath(ORION, expr="min(IM0, 0) + stddev(IM0) - mean(IM0) + avdev(IM0) / max(IM0)")),
    image_case("immath-median", immath(ORION, expr="IM0 * 0 + median(IM0) + fractile(IM0, 0.6)")),
    image_case("immath-box", immath(ORION, expr="IM0 - mean(IM0)", box="10,20,50,61", chans="3~9")),
    image_case("immath-region", immath(ORION, expr="IM0 - mean(IM0)", region=CIRCLE)),
    image_case("immath-mask", immath(PISCO, expr="IM0 - mean(IM0)", mask=immath(PB, expr="iif(IM0 > 0.9, 1, 0)"))),
    image_case("immath-stretch", immath(ORION, ONE, expr="IM0 - IM1", stretch=True)),
    image_case("immath-beams", immath(BEAMS, expr="2 * IM0", chans="1~2")),
    image_case("immath-imagemd", immath(PISCO, PB, expr="IM1 * IM0", imagemd=PISCO)),
    image_case("immath-spix", immath(ONE, OTHER, mode="spix")),
]
