"""Images put on other grids, and position-velocity diagrams."""

import hashlib
import os
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

import numpy as np
from astropy.io import fits

from harness import compare
from harness.case import Case, Images
from harness.compare import LIGHT_SPEED, Difference, worst
from harness.inputs import DATA
from harness.pixels import image_case
from harness.steps import Step, exportfits, read_image, task
from harness.visibilities import TOLERANCE


def imregrid_in_casa(image: Path, template: str, **parameters: object) -> None:
    import casatasks

    if template.endswith(".fits"):
        casatasks.importfits(template, "template")
        template = "template"
    casatasks.imregrid(str(image), template, "out", **parameters)


def impv_in_casa(image: Path, **parameters: object) -> None:
    import casatasks

    casatasks.impv(str(image), "out", **parameters)


imregrid = task("imregrid", in_casa=imregrid_in_casa)
impv = task("impv", in_casa=impv_in_casa)

ORION = read_image("fits/Orion.methanol.cbc.contsub.image.fits")
M17 = read_image("fits/M17_SWex_unittest.fits")
PISCO = read_image("fits/Pisco.cii.455kms.image.pbcor.fits")
MANY_BEAMS = read_image("fits/small_perplanebeam.fits")

NEAR_ORION = {
    **{"CTYPE1": "RA---SIN", "CRVAL1": 83.8101, "CDELT1": -0.83e-4, "CRPIX1": 40.3, "CUNIT1": "deg"},
    **{"CTYPE2": "DEC--SIN", "CRVAL2": -5.3761, "CDELT2": 0.83e-4, "CRPIX2": 30.6, "CUNIT2": "deg"},
    **{"CTYPE3": "FREQ", "CRVAL3": 229.7618e9, "CDELT3": -0.7e6, "CRPIX3": 1.0, "CUNIT3": "Hz"},
    **{"CTYPE4": "STOKES", "CRVAL4": 1.0, "CDELT4": 1.0, "CRPIX4": 1.0},
    **{"RADESYS": "FK5", "EQUINOX": 2000.0, "SPECSYS": "LSRK", "RESTFRQ": 229.759e9, "BUNIT": "K"},
}


def template(shape: tuple[int, int, int] = (120, 70, 30), **cards: object) -> str:
    """The path of an empty image whose edges cross Orion's, named after its header."""
    header = NEAR_ORION | cards
    path = DATA / "conformance/templates" / f"{hashlib.sha256(repr([shape, header]).encode()).hexdigest()[:16]}.fits"
    if not path.exists():
        path.parent.mkdir(parents=True, exist_ok=True)
        draft = path.with_suffix(f".{os.getpid()}")
        fits.writeto(draft, np.zeros((1, *shape[::-1]), np.float32), fits.Header(list(header.items())))
        draft.rename(path)
    return str(path)


def regrid_case(name: str, image: Step = ORION, intended: dict[str, str] | None = None, **parameters: object) -> Case:
    """CASA's default `decimate` interpolates the coordinates, so it is asked to work out each one."""
    return image_case(f"imregrid-{name}", imregrid(image, **{"decimate": 0} | parameters), intended)


def same_diagram(ours: Images, casa: Images) -> Iterator[Difference]:
    mine, theirs = ours["diagram"], casa["diagram"]
    yield compare.labels(mine, theirs)
    ends = [0, theirs.header["NAXIS1"]]
    offsets = [side.wcs.sub([1]).wcs_pix2world(ends, 0)[0] for side in (mine, theirs)]
    yield Difference("offsets, relative", worst(offsets[0] / offsets[1] - 1), TOLERANCE)
    channels = np.arange(theirs.header["NAXIS2"])
    own, other = (side.wcs.spectral.wcs_pix2world(channels, 0)[0] for side in (mine, theirs))
    speeds = (own / other - 1) * LIGHT_SPEED if theirs.header["CTYPE2"] == "FREQ" else own - other
    yield Difference("channel frequencies, m/s", worst(speeds), 1)
    ratios = compare.beam_widths(mine.beams) / compare.beam_widths(theirs.beams)
    yield Difference("beam widths, relative", worst(ratios - 1), TOLERANCE)
    yield Difference("blanks that differ", int((np.isnan(mine.planes) != np.isnan(theirs.planes)).sum()), 0)
    yield compare.of_peak("pixels", mine.planes, theirs.planes, TOLERANCE)


def diagram_case(name: str, image: Step = ORION, velocity: bool = False, **parameters: object) -> Case:
    return Case(f"impv-{name}", {"diagram": exportfits(impv(image, **parameters), velocity=velocity)}, same_diagram)


OTHER_LINE = template(CRVAL3=115.2726e9, CDELT3=0.15e6, CRPIX3=50.0, RESTFRQ=115.271e9)
TURNED = template(CTYPE1="RA---TAN", CTYPE2="DEC--TAN", PC1_1=0.8, PC1_2=0.6, PC2_1=-0.6, PC2_2=0.8)
GALACTIC = template(CTYPE1="GLON-SIN", CTYPE2="GLAT-SIN", CRVAL1=208.9941, CRVAL2=-19.3857)
UNTURNED = {"beam widths, relative": "CASA leaves the beam's angle counted from the old frame's north"}
IN_PIXELS = {"mode": "length", "center": [15.2, 14.7], "length": 17, "pa": "-110deg"}
SHIFTED = {"pixels, of the peak": "CASA takes an ICRS image's own center for J2000, and moves it 0.01 arcsec"}

CASES = [
    *(regrid_case(method, template=template(), interpolation=method) for method in ("nearest", "linear", "cubic")),
    regrid_case("decimate", template=template(), decimate=10),
    regrid_case("sky", template=TURNED, axes=[0, 1], interpolation="cubic"),
    regrid_case("channels", template=template(), axes=[2]),
    regrid_case("velocity", template=OTHER_LINE),
    regrid_case("frequency", template=template(RESTFRQ=229.76e9), asvelocity=False),
    regrid_case("shape", template=template(), shape=[64, 90, 35, 1]),
    regrid_case("replicate", template=template(), axes=[0, 1], replicate=True),
    regrid_case("icrs", template=template(RADESYS="ICRS")),
    regrid_case("galactic-template", intended=UNTURNED, template=GALACTIC, axes=[0, 1], shape=[120, 70, 41, 1]),
    regrid_case("galactic", template="GALACTIC"),
    regrid_case("j2000", PISCO, template="J2000"),
    regrid_case("many-beams", MANY_BEAMS, template=template((25, 25, 2), CRVAL1=247.7655, CRVAL2=-48.75), axes=[0, 1]),
    diagram_case("slanted", start=[20, 30], end=[70, 60]),
    diagram_case("wide", velocity=True, start=[71.3, 22.6], end=[33.1, 77.2], width=5),
    diagram_case("pivot", start=[20, 80], end=[75, 33], width="1.5arcsec"),
    diagram_case("row", start=[10.2, 50.3], end=[80.7, 50.3], width=3, chans="5~30"),
    diagram_case("backwards", start=[80, 48], end=[10, 48]),
    diagram_case("column", start=[52, 10], end=[52, 90], unit="deg"),
    diagram_case("sky", start=["05h35m15.0s", "-05d22m40s"], end=["05:35:13.8", "-05.22.27.5"]),
    diagram_case("sky-text", start="J2000 05h35m15.0s -05d22m40s", end="J2000 05:35:13.8 -05.22.27.5"),
    diagram_case("length", mode="length", center=[50.2, 51.1], length="20arcsec", pa="35deg", width=3),
    diagram_case("length-pixels", **IN_PIXELS),
    replace(diagram_case("length-icrs", M17, **IN_PIXELS), intended=SHIFTED),
    diagram_case("many-beams", MANY_BEAMS, start=[3, 4], end=[15, 12], unit="arcmin"),
]
