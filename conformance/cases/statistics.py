"""imstat: every key, for each way of choosing pixels, axes and algorithm."""

from pathlib import Path

from harness.case import Case
from harness.steps import Step, read_image, task
from harness.visibilities import value_case


def in_casa(image: Path, **parameters: object) -> None:
    import casatasks

    from harness.casa_tasks import write_value

    path = str(image)
    if "mask" in parameters:
        parameters["mask"] = str(parameters["mask"]).replace("IM0", f'"{path}"')
    write_value(casatasks.imstat(path, **parameters), "out")


imstat = task("imstat", in_casa=in_casa)

ORION = read_image("fits/Orion.methanol.cbc.contsub.image.fits")
BEAMS = read_image("fits/small_perplanebeam.fits")
M17 = read_image("fits/M17_SWex_unittest.fits")
PISCO = read_image("fits/Pisco.cii.455kms.image.pbcor.fits")


def case(name: str, image: Step, **parameters: object) -> Case:
    return value_case(f"imstat-{name}", imstat(image, **parameters))


CASES = [
    case("cube", ORION),
    case("beams", BEAMS),
    case("plane", PISCO),
    case("box", ORION, box="10,20,60,70", chans="3~9;20~22"),
    case("region", ORION, region="circle[[50pix, 45pix], 12.3pix]", chans="10"),
    case("mask", ORION, mask="IM0 > 0.01", chans="0~9"),
    case("by-plane", ORION, axes=[0, 1], chans="0~9;30~35"),
    case("by-plane-beams", BEAMS, axes=[0, 1]),
    case("by-spectrum", M17, axes=[2], box="2,3,20,11"),
    case("by-spectrum-stokes-last", ORION, axes=[2], box="2,3,20,11"),
    case("by-row", BEAMS, axes=[0]),
    case("by-column", M17, axes=[1, 2]),
    case("chauvenet", ORION, algorithm="chauvenet"),
    case("chauvenet-by-plane", M17, algorithm="chauvenet", axes=[0, 1]),
    case("zscore", ORION, algorithm="chauvenet", zscore=3, maxiter=2),
    case("fences", ORION, algorithm="hinges-fences", fence=1.5),
    case("half", M17, algorithm="fit-half"),
    case("half-zero", ORION, algorithm="fit-half", center="zero", lside=False),
    case("half-median", PISCO, algorithm="fit-half", center="median"),
]
