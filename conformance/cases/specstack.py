"""specstack, against spectral-cube for a velocity map and against gofish for Keplerian rotation."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np

from harness.case import Case
from harness.compare import LIGHT_SPEED, Difference
from harness.measuring import agrees
from harness.spectra import ORION, SPIRAL, line_shape
from harness.steps import Step, exportjson, immoments, task


def in_spectral_cube(velocity: str) -> tuple[np.ndarray, np.ndarray]:
    import casatasks
    from astropy import units
    from astropy.io import fits
    from spectral_cube import SpectralCube
    from spectral_cube.analysis_utilities import stack_spectra

    casatasks.exportfits(velocity, "velocity.fits", dropdeg=True)
    speed = units.km / units.s
    cube = SpectralCube.read("cube.fits").with_spectral_unit(speed, velocity_convention="radio")
    middle = cube.spectral_axis[len(cube) // 2]
    stack = stack_spectra(cube, fits.getdata("velocity.fits") * speed, v0=middle, progressbar=False)
    return (stack.spectral_axis - middle).to_value(speed), stack.value


def in_gofish(disk: dict) -> tuple[np.ndarray, np.ndarray]:
    from gofish import imagecube

    def number(name: str, unit: str) -> float:
        return float(disk[name].removesuffix(unit))

    cube = imagecube("cube.fits", verbose=False)
    x0, y0 = cube.xaxis[disk["center"][0]], cube.yaxis[disk["center"][1]]
    velocities, values, _ = cube.average_spectrum(
        *(number("rmin", "arcsec"), number("rmax", "arcsec"), number("inc", "deg"), number("pa", "deg")),
        **{"mstar": disk["mstar"], "dist": disk["dist"], "x0": x0, "y0": y0, "z0": number("z0", "arcsec"), "psi": 1},
        empirical_uncertainty=True,
    )
    return velocities / 1e3 - number("vlsr", "km/s"), values


def in_peer(image: Path, **parameters: object) -> None:
    import casatasks

    from harness.casa_tasks import write_value

    casatasks.exportfits(str(image), "cube.fits", dropstokes=True)
    velocity, value = in_spectral_cube(parameters["velocity"]) if "velocity" in parameters else in_gofish(parameters)
    write_value({"velocity": velocity, "value": value}, "out")


specstack = task("specstack", in_peer)


def case(name: str, cube: Step, systemic: float, reach: float, **parameters: object) -> Case:
    """Both are in km/s. The peers' offsets are in radio velocity, and ours are those that the source sees."""

    def judge(ours: dict[str, dict], peer: dict[str, dict]) -> Iterator[Difference]:
        mine, theirs = (
            line_shape(np.array(side["velocity"]) * scale, np.array(side["value"], float), reach)
            for side, scale in ((ours["stack"], 1 - 1e3 * systemic / LIGHT_SPEED), (peer["stack"], 1))
        )
        yield agrees("area", mine[0], theirs[0])
        yield Difference("mean, in full widths", abs(mine[1] - theirs[1]) / (2.355 * theirs[2]), 0.01)
        yield agrees("dispersion", mine[2], theirs[2])

    return Case(f"specstack-{name}", {"stack": exportjson(specstack(cube, function="mean", **parameters))}, judge)


def field(cube: Step, level: float) -> Step:
    return immoments(cube, moments=[1], includepix=[level, 100])[1]


DISK = {"center": [64, 64], "rmin": "8arcsec", "rmax": "20arcsec", "pa": "105deg", "vlsr": "3400km/s"}
DISK |= {"mstar": 2.5e10, "dist": 5e7}

CASES = [
    case("orion", ORION, 8, 6, velocity=field(ORION, 0.5)),
    case("spiral", SPIRAL, 3400, 120, velocity=field(SPIRAL, 0.1)),
    case("keplerian", SPIRAL, 3400, 150, **DISK, inc="42deg", z0="0arcsec"),
    case("raised", SPIRAL, 3400, 150, **DISK, inc="-42deg", z0="0.3arcsec"),
]
