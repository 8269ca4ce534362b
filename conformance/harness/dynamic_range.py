"""What self-calibration is judged by, measured in the same way in either program's image."""

import numpy as np

from harness.compare import rms
from harness.fits_image import FitsImage


def distances(image: FitsImage, east: float = 0, north: float = 0) -> np.ndarray:
    """Of each pixel, in arcsec, from a place near the reference pixel."""
    y, x = np.indices(image.planes.shape[1:])
    x, y = ((pixel + 1 - image.header[f"CRPIX{axis}"]) * image.header[f"CDELT{axis}"] * 3600
            for axis, pixel in ((1, x), (2, y)))
    return np.hypot(x - east, y - north)


def dynamic_range(image: FitsImage, inside: float = 9, outside: float = 17) -> float:
    """The peak over the rms in a ring, whose radii are in arcsec, that lies beyond the sources."""
    plane, radii = image.planes[0], distances(image)
    return float(np.nanmax(plane)) / rms(plane[(radii > inside) & (radii < outside)])


def flux(image: FitsImage, where: np.ndarray) -> float:
    major, minor, _ = image.beams[0]
    area = np.pi * major * minor / (4 * np.log(2)) / (image.header["CDELT2"] * 3600) ** 2
    return float(image.planes[0][where].sum() / area)
