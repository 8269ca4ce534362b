"""Line fluxes by arithmetic. A channel is c dnu / nu wide, where CASA divides by the rest frequency instead."""

from collections.abc import Iterator, Sequence

import numpy as np

from harness.case import Case, Images, description
from harness.compare import LIGHT_SPEED, Difference
from harness.fits_image import FitsImage
from harness.known_images import against_truth, nearer_than_casa
from harness.steps import Step, exportfits


def channel_widths(cube: FitsImage) -> np.ndarray:
    """In km/s, of a cube whose axis is in frequency."""
    edges = cube.wcs.spectral.wcs_pix2world(np.arange(-0.5, len(cube.planes)), 0)[0]
    return LIGHT_SPEED / 1e3 * np.abs(np.diff(edges)) / ((edges[1:] + edges[:-1]) / 2)


def cut_like(planes: np.ndarray, whole: FitsImage, part: FitsImage) -> np.ndarray:
    """Of planes on the grid of `whole`, the pixels that `part` has, and blank where it is."""
    x, y = (round(whole.header[key] - part.header[key]) for key in ("CRPIX1", "CRPIX2"))
    rows, columns = part.planes.shape[1:]
    return np.where(np.isnan(part.planes), np.nan, planes[:, y : y + rows, x : x + columns])


def moment0_case(name: str, moment0: Step, cube: Step, channels: Sequence[int] | slice = slice(None)) -> Case:
    """`moment0` sums these channels of `cube`. CASA's map says which pixels it has."""

    def judge(ours: Images, casa: Images) -> Iterator[Difference]:
        mine, theirs, given = ours["map"], casa["map"], casa["cube"]
        yield from description(mine, theirs)
        sums = np.nansum((given.planes * channel_widths(given)[:, None, None])[channels], axis=0, keepdims=True)
        truth = cut_like(sums, given, theirs)
        yield from against_truth(mine.planes, truth)
        yield nearer_than_casa("pixels", mine.planes, theirs.planes, truth)

    return Case(name, {"map": exportfits(moment0), "cube": exportfits(cube)}, judge)
