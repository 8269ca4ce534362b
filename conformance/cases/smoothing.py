"""Images smoothed on the sky and in frequency, and their continuum subtracted."""

import os
from collections.abc import Callable, Iterator
from pathlib import Path

import numpy as np
from scipy import ndimage

from cases.arithmetic import immath, imsubimage
from cases.describing import imhead
from harness import compare
from harness.case import Case, Images
from harness.compare import LIGHT_SPEED, Difference, worst
from harness.fits_image import FitsImage
from harness.known_images import CELL, Beam, PointSource, against_truth, area, nearer_than_casa, spread
from harness.pixels import image_case
from harness.steps import Step, either, exportfits, read_image, task
from harness.visibilities import TOLERANCE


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


def same_place(ours: FitsImage, casa: FitsImage) -> Iterator[Difference]:
    yield compare.labels(ours, casa)
    yield compare.sky(ours, casa)


def gaussian(beam: Beam) -> dict[str, str]:
    return {"major": f"{beam[0]}arcsec", "minor": f"{beam[1]}arcsec", "pa": f"{beam[2]}deg"}


def narrow_case(name: str, source: PointSource, widths: np.ndarray | None, **parameters: object) -> Case:
    """CASA samples its Gaussian, and so smooths too little. `widths` is the new beam's spread, or None for CASA's."""

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        mine, theirs = ours["image"], casa["image"]
        yield from same_place(mine, theirs)
        yield from compare.spectral_axis(mine, theirs)
        spreads = np.array([spread(beam) for beam in mine.beams])
        if widths is None:
            yield compare.beams(mine, theirs)
        else:
            yield Difference("beam against the truth, relative", worst(spreads - widths) / worst(widths), TOLERANCE)
        truth = np.array([source.seen(one) for one in spreads])
        yield from against_truth(mine.planes, truth)
        yield nearer_than_casa("pixels", mine.planes, theirs.planes, truth)

    return Case(name, {"image": exportfits(imsmooth(source.image, **parameters))}, judge)


def box(width: int, height: int) -> np.ndarray:
    """The share of each pixel in a box that is centred on one."""
    across, up = (np.clip(side / 2 + 0.5 - abs(np.arange(side | 1) - side // 2), 0, 1) for side in (width, height))
    return np.outer(up, across)


def pattern_case(name: str, image: Step, weights: np.ndarray | Step, scale: float = -1, **parameters: object) -> Case:
    """A direct sum, scaled to keep the flux in the new beam. `peak_case` shows that CASA's old beam is not right."""
    kernel = {"kernel": "image", "kimage": weights, "scale": scale} if isinstance(weights, Step) else {}

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        mine, given = ours["image"], ours["input"]
        yield from same_place(mine, casa["image"])
        yield from compare.spectral_axis(mine, casa["image"])
        pattern = np.nan_to_num(ours["kernel"].planes[0]) if kernel else weights
        factors = np.full(len(given.planes), scale if scale > 0 else 1 / pattern.sum())
        if scale < 0 and mine.beams is not None and mine.header["BUNIT"] == "Jy/beam":
            factors *= mine.beams[:, :2].prod(axis=1) / given.beams[:, :2].prod(axis=1)
        sums = np.array([ndimage.convolve(plane, pattern, mode="constant") for plane in np.nan_to_num(given.planes)])
        sums[np.isnan(given.planes)] = np.nan
        yield from against_truth(mine.planes, factors[:, None, None] * sums)

    exports = {"image": imsmooth(image, **kernel, **parameters), "input": image}
    if kernel:
        exports["kernel"] = weights
    return Case(name, {product: exportfits(step) for product, step in exports.items()}, judge)


def peak_case(name: str, source: PointSource, **parameters: object) -> Case:
    """In the header's beam, a point of 1 Jy has a peak of 1 and a flux of 1, and has not moved."""

    def figures(image: FitsImage) -> np.ndarray:
        plane = image.planes[0]
        flux = plane.sum() * CELL**2 / area(spread(image.beams[0]))
        return np.array([plane.max(), flux, *ndimage.center_of_mass(plane)[::-1]])

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        mine, truth = figures(ours["image"]), np.array([1, 1, *source.pixel])
        yield from same_place(ours["image"], casa["image"])
        yield Difference("peak, flux and place, against the truth", worst(mine - truth), TOLERANCE)
        yield nearer_than_casa("peak, flux and place", mine, figures(casa["image"]), truth)

    return Case(name, {"image": exportfits(imsmooth(source.image, **parameters))}, judge)


def window_case(
    name: str, image: Step, window: list[int], step: int, in_casa: Step | None = None, **given: object
) -> Case:
    """Each channel is a weighted mean of `image`'s, at their mean frequency, and is blank if any of them is."""

    def frequencies(cube: FitsImage) -> np.ndarray:
        return cube.wcs.spectral.wcs_pix2world(np.arange(len(cube.planes)), 0)[0]

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        mine, planes, centres = ours["image"], ours["input"].planes, frequencies(ours["input"])
        yield from same_place(mine, casa["image"])
        yield compare.beams(mine, casa["image"])
        if len(mine.planes) == len(planes):
            # What an end channel would give to a neighbour beyond the end, it keeps.
            planes = np.pad(planes, [(1, 1), (0, 0), (0, 0)], mode="edge")
            centres = np.pad(centres, 1, mode="reflect", reflect_type="odd")
        spans = [slice(first, first + len(window)) for first in range(0, len(planes) - len(window) + 1, step)]
        truth, middles = (np.array([np.average(axis[span], 0, window) for span in spans]) for axis in (planes, centres))
        yield from against_truth(mine.planes, truth)
        yield Difference("frequencies against the truth, m/s", worst(frequencies(mine) / middles - 1) * LIGHT_SPEED, 1)

    smoothed = specsmooth(image, **given)
    whole = imsubimage(image, region=given["region"]) if "region" in given else image
    return Case(name, {"image": exportfits(either(smoothed, in_casa or smoothed)), "input": exportfits(whole)}, judge)


def hanning_mean_case(name: str, image: Step) -> Case:
    """CASA makes one more channel, whose window runs off the end."""
    casa = imsubimage(specsmooth(image, dmethod="mean"), chans="0~18")
    return window_case(name, image, [1, 3, 3, 1], 2, casa, dmethod="mean")


def continuum_case(name: str, source: PointSource) -> Case:
    """A source with no line leaves nothing, whatever its planes' beams."""

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        mine, theirs = ours["image"], casa["image"]
        yield from same_place(mine, theirs)
        yield from compare.spectral_axis(mine, theirs)
        yield Difference("continuum left, of its peak", worst(mine.planes), TOLERANCE)
        yield nearer_than_casa("pixels", mine.planes, theirs.planes, 0)

    return Case(name, {"image": exportfits(imcontsub(source.image, box="30,28,45,50"))}, judge)


ORION = read_image("fits/Orion.methanol.cbc.contsub.image.fits")
M17 = read_image("fits/M17_SWex_unittest.fits")
BLANKED = read_image("fits/Pisco.cii.455kms.image.pbcor.fits")
UNITLESS = read_image("fits/Pisco.cii.455kms.pb.fits")
MANY_BEAMS = read_image("fits/small_perplanebeam.fits")
RAGGED = immath(ORION, expr="IM0[abs(IM0) > 0.003]")
KELVIN, PER_PIXEL = (imhead(ORION, mode="put", hdkey="bunit", hdvalue=unit) for unit in ("K", "Jy/pixel"))

GAUSSIAN = {"major": "3arcsec", "minor": "2.4arcsec", "pa": "30deg"}
BOX = {"kernel": "boxcar", "major": "2arcsec", "minor": "1.6arcsec"}
KERNEL = imsubimage(M17, box="12,13,17,17", chans="2")
CIRCLE = "circle[[50pix,45pix],20pix]"
SLOPED = imcontsub(ORION, fitorder=1, chans="0~5;34~40")

ROUND, NARROW, WIDER = (1.2, 1.2, 0), (0.2, 0.15, 70), (1.56, 1.212, 20)
POINT, KELVIN_POINT = PointSource((ROUND,)), PointSource((ROUND,), "K")
POINT_IN_BEAMS = PointSource(((1.2, 0.9, 30), (1.21, 0.9, 31), (1.19, 0.92, 28), (1.3, 0.88, 35)))

LIKE_CASA = {
    "gauss": imsmooth(ORION, **GAUSSIAN),
    "target": imsmooth(ORION, beam=GAUSSIAN, targetres=True),
    "blanks": imsmooth(BLANKED, major="0.6arcsec", minor="0.5arcsec", pa="-20deg", targetres=True),
    "no-beam": imsmooth(UNITLESS, major="8pix", minor="5pix", pa="120deg"),
    "beams": imsmooth(MANY_BEAMS, **GAUSSIAN),
    "beams-target": imsmooth(MANY_BEAMS, major="9arcsec", minor="8arcsec", pa="10deg", targetres=True),
    "kelvin": imsmooth(KELVIN, **GAUSSIAN),
    "kelvin-target": imsmooth(KELVIN, **GAUSSIAN, targetres=True),
    "per-pixel": imsmooth(PER_PIXEL, **GAUSSIAN),
    "hanning-default": specsmooth(ORION),
    "hanning-copy": specsmooth(ORION, function="hanning", dmethod="copy"),
    "width-all": specsmooth(ORION, function="boxcar", width=4, dmethod=""),
    "width-copy": specsmooth(ORION, function="boxcar", width=4, dmethod="copy"),
    "contsub-line": SLOPED,
    "contsub-continuum": SLOPED["continuum"],
    "contsub-cubic": imcontsub(ORION, fitorder=3, chans="0~9;28~40", region=CIRCLE),
    "contsub-blanks": imcontsub(RAGGED, fitorder=1, chans="0~9;28~40"),
    "contsub-blanks-continuum": imcontsub(RAGGED, fitorder=1, chans="0~9;28~40")["continuum"],
}
# CASA cuts the sky off before it smooths, which dims the rim. The truth is a part of the whole smoothed image.
PARTS = {"part": {"box": "20,25,70,60", "chans": "10~20"}, "region": {"region": CIRCLE}}
EVEN_BOX, TALL_BOX = ({"kernel": "boxcar", "major": f"{height}pix", "minor": "6pix"} for height in (4, 5))
TRIPLES = {"function": "boxcar", "width": 3}

CASES = [
    *(image_case(f"smoothing-{name}", image) for name, image in LIKE_CASA.items()),
    *(
        image_case(
            f"smoothing-{name}", either(imsmooth(ORION, **GAUSSIAN, **part), imsubimage(LIKE_CASA["gauss"], **part))
        )
        for name, part in PARTS.items()
    ),
    # Flux per pixel has been through no beam. CASA takes the header's out of the kernel all the same, and loses flux.
    image_case(
        "smoothing-per-pixel-target", either(imsmooth(PER_PIXEL, **GAUSSIAN, targetres=True), LIKE_CASA["per-pixel"])
    ),
    narrow_case("smoothing-step", POINT, spread((1.21, 1.21, 0)), **gaussian((1.21, 1.21, 0)), targetres=True),
    narrow_case("smoothing-one-axis", POINT, spread(WIDER), **gaussian(WIDER), targetres=True),
    narrow_case("smoothing-narrow", POINT, spread(ROUND) + spread(NARROW), **gaussian(NARROW)),
    narrow_case("smoothing-kelvin-narrow", KELVIN_POINT, spread(ROUND) + spread(NARROW), **gaussian(NARROW)),
    narrow_case("smoothing-common", POINT_IN_BEAMS, None, kernel="commonbeam"),
    narrow_case("smoothing-common-part", POINT_IN_BEAMS, None, kernel="commonbeam", chans="1~2"),
    continuum_case("smoothing-contsub-beams", POINT_IN_BEAMS),
    peak_case("smoothing-boxcar-point", PointSource((ROUND,), pixel=(40, 36)), **TALL_BOX),
    pattern_case("smoothing-boxcar", ORION, box(4, 5), **BOX),
    pattern_case("smoothing-boxcar-even", ORION, box(6, 4), **EVEN_BOX),
    pattern_case("smoothing-boxcar-odd-image", imsubimage(ORION, box="20,25,70,61"), box(4, 5), **BOX),
    pattern_case("smoothing-boxcar-per-pixel", PER_PIXEL, box(6, 4), **EVEN_BOX),
    pattern_case("smoothing-boxcar-beams", MANY_BEAMS, box(6, 4), **EVEN_BOX),
    pattern_case("smoothing-image", M17, KERNEL),
    pattern_case("smoothing-image-scaled", M17, KERNEL, scale=2.5),
    pattern_case("smoothing-image-even", ORION, imsubimage(ORION, box="44,48,49,51", chans="20")),
    pattern_case("smoothing-image-odd", ORION, imsubimage(ORION, box="44,48,48,50", chans="20")),
    window_case("smoothing-hanning-all", ORION, [1, 2, 1], 1, dmethod=""),
    window_case("smoothing-hanning-blanks", RAGGED, [1, 2, 1], 1, dmethod=""),
    hanning_mean_case("smoothing-hanning-mean", ORION),
    hanning_mean_case("smoothing-hanning-mean-blanks", RAGGED),
    window_case("smoothing-width-mean", ORION, [1, 2, 3, 4, 3, 2, 1], 4, function="boxcar", width=4, dmethod="mean"),
    window_case("smoothing-width-blanks", RAGGED, [1, 1, 1], 3, **TRIPLES),
    window_case("smoothing-width-mean-blanks", RAGGED, [1, 2, 3, 2, 1], 3, **TRIPLES, dmethod="mean"),
    window_case("smoothing-width-region", ORION, [1, 2, 3, 2, 1], 3, **TRIPLES, region=CIRCLE, dmethod="mean"),
]
