"""imstat: every key, for each way of choosing pixels, axes and algorithm."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from harness.case import Case
from harness.compare import Difference
from harness.known_images import FALL, nearer_than_casa
from harness.line_flux import channel_widths
from harness.steps import Step, exportfits, exportjson, read_image, task
from harness.visibilities import value_case, value_differences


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


def flux_case(
    name: str, image: Step, channels: list[int] | slice = slice(None), kept: tuple[int, ...] = (), **parameters: object
) -> Case:
    """A flux over several channels is held to a direct sum. `kept` are the unsummed axes of [channel, y, x]."""

    def judge(ours: dict[str, Any], casa: dict[str, Any]) -> Iterator[Difference]:
        mine, theirs, cube = ours["value"], casa["value"], casa["cube"]
        (left, bottom), (right, top) = theirs["blc"][:2], theirs["trc"][:2]
        pixels = cube.planes[channels, bottom : top + 1, left : right + 1]
        values = np.where((pixels >= np.min(theirs["min"])) & (pixels <= np.max(theirs["max"])), pixels, 0)
        if parameters.get("algorithm") == "fit-half":
            values = 2 * theirs["mean"][0] * (pixels <= theirs["mean"][0])
        beam_pixels = np.pi / FALL * cube.beams[:, 0] * cube.beams[:, 1] / (3600 * cube.header["CDELT2"]) ** 2
        fluxes = values * (channel_widths(cube) / beam_pixels)[channels, None, None]
        truth = fluxes.sum(axis=tuple({0, 1, 2} - set(kept)))
        yield from value_differences(mine, theirs | {"flux": truth}, "", ())
        yield nearer_than_casa("flux", np.atleast_1d(mine["flux"]), np.array(theirs["flux"]), truth)

    return Case(f"imstat-{name}", {"value": exportjson(imstat(image, **parameters)), "cube": exportfits(image)}, judge)


CASES = [
    flux_case("cube", ORION),
    flux_case("beams", BEAMS),
    case("plane", PISCO),
    flux_case("box", ORION, [*range(3, 10), 20, 21, 22], box="10,20,60,70", chans="3~9;20~22"),
    case("region", ORION, region="circle[[50pix, 45pix], 12.3pix]", chans="10"),
    flux_case("mask", ORION, slice(10), mask="IM0 > 0.01", chans="0~9"),
    case("by-plane", ORION, axes=[0, 1], chans="0~9;30~35"),
    case("by-plane-beams", BEAMS, axes=[0, 1]),
    case("by-spectrum", M17, axes=[2], box="2,3,20,11"),
    case("by-spectrum-stokes-last", ORION, axes=[2], box="2,3,20,11"),
    case("by-row", BEAMS, axes=[0]),
    flux_case("by-column", M17, kept=(2,), axes=[1, 2]),
    flux_case("chauvenet", ORION, algorithm="chauvenet"),
    case("chauvenet-by-plane", M17, algorithm="chauvenet", axes=[0, 1]),
    flux_case("zscore", ORION, algorithm="chauvenet", zscore=3, maxiter=2),
    flux_case("fences", ORION, algorithm="hinges-fences", fence=1.5),
    flux_case("half", M17, algorithm="fit-half"),
    case("half-zero", ORION, algorithm="fit-half", center="zero", lside=False),
    case("half-median", PISCO, algorithm="fit-half", center="median"),
]
