"""improfile, against gofish."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness.case import Case
from harness.compare import LIGHT_SPEED, Difference
from harness.measuring import agrees
from harness.spectra import GALAXY, SPIRAL
from harness.steps import Step, either, exportjson, immoments, read_image, task
from harness.tables import from_casa


def in_gofish(image: Path, center: list[int], **parameters: str) -> None:
    import casatasks
    from gofish import imagecube

    from harness.casa_tasks import write_value

    number = {name: float(text.removesuffix("arcsec").removesuffix("deg")) for name, text in parameters.items()}
    casatasks.exportfits(str(image), "map.fits", dropdeg=True)
    picture = imagecube("map.fits", verbose=False, bunit="Jy/beam")
    radius, value, _ = picture.radial_profile(
        rbins=np.arange(0, number["rmax"] + number["dr"] / 2, number["dr"]),
        **{"x0": picture.xaxis[center[0]], "y0": picture.yaxis[center[1]], "inc": number["inc"], "PA": number["pa"]},
        **{"z0": number.get("z0", 0), "psi": 1},
    )
    write_value({"radius": radius, "value": value}, "out")


improfile = task("improfile", in_gofish)


def case(name: str, image: Step, systemic: float | None = None, **parameters: object) -> Case:
    """A cube's systemic velocity is in km/s. gofish gets CASA's moment 0 of it, whose widths are in radio velocity."""
    peer_image = image if systemic is None else immoments(image, moments=[0])[0]
    scale = 1 - 1e3 * (systemic or 0) / LIGHT_SPEED

    def judge(ours: dict[str, dict], peer: dict[str, dict]) -> Iterator[Difference]:
        yield agrees("radii", ours["profile"]["radius"], peer["profile"]["radius"])
        yield agrees("means", scale * np.array(ours["profile"]["value"]), peer["profile"]["value"])

    profile = either(improfile(from_casa(image, "readImage"), **parameters), improfile(peer_image, **parameters))
    return Case(f"improfile-{name}", {"profile": exportjson(profile)}, judge)


PISCO = read_image("fits/Pisco.cii.455kms.image.fits")
DISK = {"center": [64, 64], "pa": "105deg", "dr": "2.3arcsec", "rmax": "18.4arcsec"}

CASES = [
    case("pisco", PISCO, center=[129, 122], inc="35deg", pa="170deg", dr="0.11arcsec", rmax="0.66arcsec"),
    case("spiral", SPIRAL, 3400, **DISK, inc="42deg"),
    case("raised", SPIRAL, 3400, **DISK, inc="-42deg", z0="0.2arcsec"),
    case("galaxy", GALAXY, 1660, center=[50, 50], inc="62deg", pa="232deg", dr="4.3arcsec", rmax="30.1arcsec"),
]
