"""imfit on real images. Errors are held to the scatter of noisy skies, in errors/imfit.ts, and not to CASA's."""

import tempfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from harness.case import Case
from harness.compare import Difference, of_peak
from harness.source_fits import fit_differences
from harness.steps import Step, exportfits, exportjson, immoments, read_image, task


def in_casa(image: Path, estimates: str = "", **parameters: object) -> None:
    import casatasks

    from harness.casa_tasks import write_value

    with tempfile.NamedTemporaryFile("w") as file:
        file.write(f"{estimates}\n")
        file.flush()
        names = {"estimates": file.name if estimates else "", "model": "out.model", "residual": "out.residual"}
        write_value(casatasks.imfit(str(image), **names, **parameters), "out")


imfit = task("imfit", in_casa=in_casa)

PISCO = read_image("fits/Pisco.cii.455kms.image.fits")
CORRECTED = read_image("fits/Pisco.cii.455kms.image.pbcor.fits")
ORION = read_image("fits/Orion.methanol.cbc.contsub.image.fits")
GALAXY = read_image("fits/NGC4324.fits")
BOX = "108,108,148,148"
TWO = "2e-4, 130, 125, 1arcsec, 0.6arcsec, 10deg\n2e-4, 130, 120, 0.28arcsec, 0.2arcsec, 118deg, abp"


def case(name: str, image: Step, **parameters: object) -> Case:
    fit = imfit(image, **parameters)

    def judge(ours: dict[str, Any], casa: dict[str, Any]) -> Iterator[Difference]:
        yield from fit_differences(ours["fit"], casa["fit"])
        for product in ("model", "residual"):
            yield of_peak(product, ours[product].planes, casa[product].planes, 0.01)

    images = {product: exportfits(fit[product]) for product in ("model", "residual")}
    return Case(f"imfit-{name}", {"fit": exportjson(fit)} | images, judge)


CASES = [
    case("box", PISCO, box=BOX),
    case("whole", PISCO),
    case("pbcor", CORRECTED, box=BOX),
    case("region", PISCO, region="circle[[130pix, 124pix], 0.9arcsec]"),
    case("zero-level", PISCO, box=BOX, dooff=True),
    case("fixed-level", PISCO, box=BOX, dooff=True, offset=2e-5, fixoffset=True),
    case("range", PISCO, box=BOX, includepix=[5e-5, 1.0]),
    case("fixed-place", PISCO, box=BOX, estimates="3e-4, 130, 124, 0.8arcsec, 0.5arcsec, 10deg, xy"),
    case("fixed-shape", PISCO, box=BOX, estimates="3e-4, 130, 124, 0.8arcsec, 0.5arcsec, 10deg, abp"),
    case("edge", PISCO, box="128,108,160,148"),
    case("two", PISCO, box=BOX, estimates=TWO),
    case("channels", ORION, box="30,30,70,70", chans="18~22"),
    case("moment", immoments(ORION, moments=[0], chans="15~25")[0], box="30,30,70,70"),
    case("galaxy", GALAXY, chans="3~5"),
]
