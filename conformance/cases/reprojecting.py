"""Images put on other grids, and position-velocity diagrams."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
from astropy import units
from astropy.io import fits
from astropy.wcs.utils import pixel_to_skycoord, skycoord_to_pixel
from scipy.special import erf

from cases.describing import imhead
from harness import compare
from harness.case import Case, Images, description
from harness.compare import LIGHT_SPEED, Difference, worst
from harness.fits_image import FitsImage
from harness.known_images import (
    CELL,
    FALL,
    HEADER,
    SHAPE,
    PointSource,
    against_truth,
    kept_file,
    nearer_than_casa,
    spread,
)
from harness.pixels import image_case
from harness.steps import Step, exportfits, read_image, task
from harness.visibilities import TOLERANCE


def imregrid_in_casa(image: Path, template: str, **parameters: object) -> None:
    import casatasks

    if template.endswith(".fits"):
        casatasks.importfits(template, "template")
        template = "template"
    casatasks.imregrid(str(image), template, "out", **parameters)


def impv_in_casa(image: Path, interpolation: str = "cubic", **parameters: object) -> None:
    """CASA has no choice of interpolation: its own is cubic."""
    import casatasks

    casatasks.impv(str(image), "out", **parameters)


imregrid = task("imregrid", in_casa=imregrid_in_casa)
impv = task("impv", in_casa=impv_in_casa)

ORION = read_image("fits/Orion.methanol.cbc.contsub.image.fits")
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
    image = fits.PrimaryHDU(np.zeros((1, *shape[::-1]), np.float32), fits.Header(list(header.items())))
    return kept_file("templates", [shape, header], fits.HDUList(image))


def regridded(image: Step, **parameters: object) -> Step:
    """CASA's default `decimate` interpolates the coordinates, so it is asked to work out each one."""
    return imregrid(image, **{"decimate": 0} | parameters)


def regrid_case(name: str, image: Step = ORION, **parameters: object) -> Case:
    """It names CASA's interpolation, which is not recube's default."""
    return image_case(f"imregrid-{name}", regridded(image, **{"interpolation": "linear"} | parameters))


def read_linearly(old: FitsImage, new: FitsImage, margin: float) -> np.ndarray:
    """`old` at the places where astropy finds the pixels of `new`, carried on for `margin` pixels beyond its rim."""
    rows, columns = np.indices(new.planes.shape[1:])
    x, y = skycoord_to_pixel(pixel_to_skycoord(columns, rows, new.wcs), old.wcs)
    ny, nx = old.planes.shape[1:]
    left, low = np.clip(np.floor(x), 0, nx - 2).astype(int), np.clip(np.floor(y), 0, ny - 2).astype(int)
    values = sum(
        old.planes[:, low + j, left + i] * (x - left if i else 1 + left - x) * (y - low if j else 1 + low - y)
        for i in (0, 1)
        for j in (0, 1)
    )
    is_inside = (x >= -margin) & (x <= nx - 1 + margin) & (y >= -margin) & (y <= ny - 1 + margin)
    return np.where(is_inside, values, np.nan)


def galactic_case(name: str, **parameters: object) -> Case:
    """Held to astropy. CASA's frame is half an arcsecond off, and with a template it does not turn the beam."""
    has_template = parameters["template"] != "GALACTIC"

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        old, mine, theirs = ours["input"], ours["image"], casa["image"]
        yield compare.labels(mine, theirs)
        yield from compare.spectral_axis(mine, theirs)
        middle = pixel_to_skycoord(50, 50, old.wcs)
        if has_template:
            yield compare.sky(mine, theirs)
        else:
            found = np.array(skycoord_to_pixel(middle, mine.wcs)) + 1 - mine.wcs.wcs.crpix[:2]
            yield Difference("middle against the truth, pixels", worst(found), 0.01)
            cells = mine.wcs.celestial.pixel_scale_matrix - old.wcs.celestial.pixel_scale_matrix
            yield Difference("cells, relative", worst(cells) / old.header["CDELT2"], TOLERANCE)
            sides = np.subtract(mine.planes.shape, theirs.planes.shape)
            yield Difference("lengths that differ", np.count_nonzero(sides), 0)
        truth, at_theirs = (read_linearly(old, side, int(has_template)) for side in (mine, theirs))
        yield from against_truth(mine.planes, truth)
        yield Difference("pixels, error over CASA's", worst(mine.planes - truth) / worst(theirs.planes - at_theirs), 1)
        major, minor, angle = old.beams[0]
        along = middle.directional_offset_by(angle * units.deg, 1 * units.arcsec)
        beam = spread((major, minor, middle.galactic.position_angle(along.galactic).deg))
        yield Difference("beam against the truth, relative", worst(spread(mine.beams[0]) - beam) / worst(beam), 1e-3)

    case = regrid_case(name, **parameters)
    return Case(case.name, case.exports | {"input": exportfits(ORION)}, judge)


LINE_SOURCE = PointSource(((4 * CELL, 4 * CELL, 0),))


def line_between(low: np.ndarray, high: np.ndarray) -> np.ndarray:
    """The mean of a line of sigma 1 channel between two positions, where the channel k has its centre at k."""
    return (erf((high - 15.2) / np.sqrt(2)) - erf((low - 15.2) / np.sqrt(2))) / (high - low)


def line_cube() -> Step:
    channels = np.arange(32)
    planes = np.multiply.outer(
        line_between(channels - 0.5, channels + 0.5), LINE_SOURCE.seen(spread(LINE_SOURCE.beams[0]))
    )
    header = HEADER | {"BUNIT": "Jy/beam", "BMAJ": 4 * CELL / 3600, "BMIN": 4 * CELL / 3600, "BPA": 0.0}
    image = fits.PrimaryHDU(planes[None].astype(np.float32), fits.Header(list(header.items())))
    return read_image(kept_file("lines", [header, planes.tobytes()], fits.HDUList(image)))


def line_template(first: float, ratio: float, count: int, shift: tuple[float, float] = (0, 0)) -> str:
    """Its channels start at the channel `first` of `line_cube`, and are `ratio` times as wide."""
    cards = {"CRVAL3": HEADER["CRVAL3"] + first * HEADER["CDELT3"], "CDELT3": ratio * HEADER["CDELT3"]}
    cards |= {"CRPIX1": HEADER["CRPIX1"] - shift[0], "CRPIX2": HEADER["CRPIX2"] - shift[1]}
    return template((*SHAPE[::-1], count), **HEADER | cards)


def line_case(name: str, first: float, ratio: float, count: int, shift: tuple[float, float]) -> Case:
    """The default interpolation of a known source, whose peak CASA's default lowers."""
    centres, half = first + ratio * np.arange(count), max(abs(ratio), 1) / 2
    moved = PointSource(LINE_SOURCE.beams, pixel=tuple(np.subtract(LINE_SOURCE.pixel, shift)))
    truth = np.multiply.outer(line_between(centres - half, centres + half), moved.seen(spread(moved.beams[0])))

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        mine, theirs = ours["image"], casa["image"]
        yield from description(mine, theirs)
        yield from against_truth(mine.planes, truth, 5e-3)
        yield nearer_than_casa("pixels", mine.planes, theirs.planes, truth)

    image = regridded(line_cube(), template=line_template(first, ratio, count, shift))
    return Case(f"imregrid-{name}", {"image": exportfits(image)}, judge)


def edges_of(cube: FitsImage) -> np.ndarray:
    return cube.wcs.spectral.wcs_pix2world(np.arange(len(cube.planes) + 1) - 0.5, 0)[0]


def wider_case(name: str, image: Step, **parameters: object) -> Case:
    """Each new channel is the plain mean of the whole channels in it. CASA reads it at the middle."""

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        mine, theirs = ours["image"], casa["image"]
        yield from description(mine, theirs)
        old, new = (np.sort([edges[:-1], edges[1:]], axis=0) for edges in map(edges_of, (ours["input"], mine)))
        overlaps = np.clip(np.minimum.outer(new[1], old[1]) - np.maximum.outer(new[0], old[0]), 0, None)
        truth = np.tensordot(overlaps / (new[1] - new[0])[:, None], ours["input"].planes, 1)
        yield from against_truth(mine.planes, truth)
        yield nearer_than_casa("pixels", mine.planes, theirs.planes, truth)

    exports = {"image": exportfits(regridded(image, **parameters)), "input": exportfits(image)}
    return Case(f"imregrid-{name}", exports, judge)


def model_case(name: str, **parameters: object) -> Case:
    """The template holds all of a model, whose pixels must therefore keep their sum."""
    model = imhead(ORION, mode="put", hdkey="bunit", hdvalue="Jy/pixel")

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        yield from description(ours["image"], casa["image"])
        mine, theirs, truth = (np.nansum(cube.planes, (1, 2)) for cube in (ours["image"], casa["image"], ours["input"]))
        yield Difference("flux against the truth, relative", worst(mine - truth) / worst(truth), TOLERANCE)
        yield nearer_than_casa("flux", mine, theirs, truth)

    exports = {"image": exportfits(regridded(model, **parameters)), "input": exportfits(model)}
    return Case(f"imregrid-{name}", exports, judge)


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
    diagram = impv(image, interpolation="cubic", **parameters)
    return Case(f"impv-{name}", {"diagram": exportfits(diagram, velocity=velocity)}, same_diagram)


def centred_case(name: str, source: PointSource, angle: float, **parameters: object) -> Case:
    """A slice about a point source, whose peak is then at offset 0. CASA moves the slice to whole pixels."""

    def profile(diagram: FitsImage) -> np.ndarray:
        offsets = (np.arange(diagram.header["NAXIS1"]) + 1 - diagram.header["CRPIX1"]) * diagram.header["CDELT1"]
        return np.exp(-FALL * (offsets / source.beams[0][0]) ** 2)

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        mine, theirs = ours["diagram"], casa["diagram"]
        yield from (found for found in same_diagram(ours, casa) if not found.what.startswith("pixels"))
        truth = np.broadcast_to(profile(mine), mine.planes.shape)
        yield from against_truth(mine.planes, truth, 1e-4)
        yield nearer_than_casa("pixels", mine.planes, theirs.planes, truth)

    diagram = impv(source.image, mode="length", center=list(source.pixel), pa=f"{angle}deg", **parameters)
    return Case(f"impv-{name}", {"diagram": exportfits(diagram)}, judge)


OTHER_LINE = template(CRVAL3=115.2726e9, CDELT3=0.15e6, CRPIX3=50.0, RESTFRQ=115.271e9)
TURNED = template(CTYPE1="RA---TAN", CTYPE2="DEC--TAN", PC1_1=0.8, PC1_2=0.6, PC2_1=-0.6, PC2_2=0.8)
GALACTIC = template(CTYPE1="GLON-SIN", CTYPE2="GLAT-SIN", CRVAL1=208.9941, CRVAL2=-19.3857)
POINT = PointSource(((1.2, 1.2, 0),) * 3)

CASES = [
    *(regrid_case(method, template=template(), interpolation=method) for method in ("nearest", "linear", "cubic")),
    line_case("default", 1.7, 1, 28, (0.3, -0.4)),
    line_case("narrower", 29.1, -0.6, 45, (-0.5, 0.5)),
    line_case("wider", 3.3, 1.7, 15, (0.3, 0.6)),
    wider_case("whole-channels", line_cube(), template=line_template(2, 3, 9), axes=[2]),
    model_case("model", template=template((60, 60, 2), CDELT1=-3e-4, CDELT2=3e-4, CRPIX1=30.2), axes=[0, 1]),
    regrid_case("decimate", template=template(), decimate=10),
    regrid_case("sky", template=TURNED, axes=[0, 1], interpolation="cubic"),
    regrid_case("channels", template=template(), axes=[2]),
    regrid_case("velocity", template=OTHER_LINE),
    regrid_case("frequency", template=template(RESTFRQ=229.76e9), asvelocity=False),
    regrid_case("shape", template=template(), shape=[64, 90, 35, 1]),
    regrid_case("replicate", template=template(), axes=[0, 1], replicate=True),
    regrid_case("icrs", template=template(RADESYS="ICRS")),
    galactic_case("galactic-template", template=GALACTIC, axes=[0, 1], shape=[120, 70, 41, 1]),
    galactic_case("galactic", template="GALACTIC"),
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
    centred_case("length", POINT, 35, length=f"{50 * CELL}arcsec"),
    centred_case("length-pixels", POINT, -110, length=17),
    diagram_case("many-beams", MANY_BEAMS, start=[3, 4], end=[15, 12], unit="arcmin"),
]
