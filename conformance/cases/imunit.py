"""imunit, against spectral-cube, and for Planck's law against astropy's black body."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from astropy import units
from astropy.modeling.models import BlackBody

from harness.case import Case, Images
from harness.compare import Difference, of_peak, worst
from harness.known_images import FALL
from harness.steps import Step, either, exportfits, immoments, read_image, task


def in_spectral_cube(image: Path, unit: str) -> None:
    import casatasks
    from spectral_cube import SpectralCube

    casatasks.exportfits(str(image), "given.fits", dropstokes=True)
    SpectralCube.read("given.fits").to(units.Unit(unit)).write("changed.fits")
    casatasks.importfits("changed.fits", "out")


imunit = task("imunit", in_casa=in_spectral_cube)

CUBES = {
    "orion": read_image("fits/Orion.methanol.cbc.contsub.image.fits"),
    "beams": read_image("fits/small_perplanebeam.fits"),
    "m17": read_image("fits/M17_SWex_unittest.fits"),
}


def case(name: str, image: Step, tolerance: float = 1e-5) -> Case:
    def judge(ours: Images, peer: Images) -> Iterator[Difference]:
        yield of_peak("against spectral-cube", ours["image"].planes, peer["image"].planes, tolerance)

    return Case(f"imunit-{name}", {"image": exportfits(image, dropstokes=True)}, judge)


def planck_case(name: str, cube: Step) -> Case:
    """A black body of each temperature must be as bright as the pixel was."""

    def judge(ours: Images, peer: Images) -> Iterator[Difference]:
        given, kelvins = peer["image"], ours["image"].planes
        channel, y, x = np.nonzero(given.planes > 0)
        hertz = given.wcs.spectral.wcs_pix2world(channel, 0)[0] * units.Hz
        areas = np.pi / FALL * given.beams[channel, 0] * given.beams[channel, 1] * units.arcsec**2
        fluxes = (BlackBody(kelvins[channel, y, x] * units.K)(hertz) * areas).to_value(units.Jy)
        yield Difference("against a black body, relative", worst(fluxes / given.planes[channel, y, x] - 1), 1e-5)

    kelvins = imunit(cube, unit="K", planck=True)
    return Case(f"imunit-planck-{name}", {"image": exportfits(either(kelvins, cube))}, judge)


def moment_case(cube: Step) -> Case:
    """The map has one frequency, where the peer converts each channel by its own before the sum."""

    def judge(ours: Images, peer: Images) -> Iterator[Difference]:
        yield of_peak("moment 0 in K km/s", ours["map"].planes, peer["map"].planes, 1e-3)

    ours, peer = imunit(immoments(cube, moments=[0])[0], unit="K"), immoments(imunit(cube, unit="K"), moments=[0])[0]
    return Case("imunit-moment", {"map": exportfits(either(ours, peer), dropstokes=True)}, judge)


CASES = [
    *(case(name, imunit(cube, unit="K")) for name, cube in CUBES.items()),
    # The peer reads it through CASA, which takes its radio velocities for optical ones: 3e-5 in frequency.
    case("galaxy", imunit(read_image("fits/NGC4324.fits"), unit="K"), 1e-4),
    case("pixels", imunit(CUBES["beams"], unit="Jy/pixel")),
    case("steradians", imunit(CUBES["orion"], unit="MJy/sr")),
    *(planck_case(name, CUBES[name]) for name in ("orion", "beams")),
    moment_case(CUBES["orion"]),
]
