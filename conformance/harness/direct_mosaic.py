"""A naturally weighted mosaic of ALMA's 7 m dishes by a direct sum on the sphere, from one UVFITS a pointing."""

from collections.abc import Iterable

import numpy as np
from astropy.io import fits
from scipy.special import j1

from harness.compare import LIGHT_SPEED
from harness.fits_image import FitsImage
from harness.inputs import locate

DIAMETER, BLOCKAGE, REACH_AT_1_GHZ = 6.25, 0.75, np.radians(3.568)


def pattern(radius: np.ndarray, hz: float) -> np.ndarray:
    """CASA's model of a 7 m dish, as its standard gridder applies it."""
    x, ratio = np.maximum(np.pi * DIAMETER * radius * hz / LIGHT_SPEED, 1e-9), DIAMETER / BLOCKAGE
    voltage = (ratio**2 * 2 * j1(x) / x - 2 * j1(ratio * x) / (ratio * x)) / (ratio**2 - 1)
    return np.where(radius * hz / 1e9 < REACH_AT_1_GHZ, voltage**2, 0)


def cosines(ra: np.ndarray, dec: np.ndarray, ra0: float, dec0: float) -> np.ndarray:
    """l, m and n - 1 about a phase centre."""
    across = np.cos(dec) * np.cos(ra - ra0)
    north = np.sin(dec) * np.cos(dec0) - across * np.sin(dec0)
    return np.array([np.cos(dec) * np.sin(ra - ra0), north, np.sin(dec) * np.sin(dec0) + across * np.cos(dec0) - 1])


def direct_mosaic(names: Iterable[str], image: FitsImage, x: np.ndarray, y: np.ndarray) -> dict[str, np.ndarray]:
    """The corrected dirty image and the weight image at some pixels. Each plane must be one of the data's channels."""
    ra, dec = np.radians(image.wcs.celestial.wcs_pix2world(x, y, 0))
    centres = image.wcs.spectral.wcs_pix2world(np.arange(len(image.planes)), 0)[0]
    sky, squares = np.zeros((2, len(centres), len(x)))
    total = np.zeros((len(centres), 1))
    for name in names:
        with fits.open(locate(name)) as file:
            header, groups = file[0].header, file[0].data
            axes = {header[f"CTYPE{axis}"]: axis for axis in range(2, header["NAXIS"] + 1)}
            lmn = cosines(ra, dec, *(np.radians(header[f"CRVAL{axes[axis]}"]) for axis in ("RA", "DEC")))
            delays = np.stack([groups.par(part) for part in ("UU", "VV", "WW")], axis=1).astype(float) @ lmn
            first, step, origin = (header[f"{key}{axes['FREQ']}"] for key in ("CRVAL", "CDELT", "CRPIX"))
            cells = groups.data.reshape(len(groups), -1, 2, 3).astype(float)
        for plane, hz in enumerate(centres):
            real, imaginary, weights = cells[:, round((hz - first) / step + origin - 1)].T
            weights = weights.sum(axis=0) * (weights > 0).all(axis=0)
            values = (real + 1j * imaginary).mean(axis=0)
            level = pattern(np.hypot(lmn[0], lmn[1]), hz)
            sky[plane] += level * ((weights * values) @ np.exp(-2j * np.pi * hz * delays)).real
            squares[plane] += level**2 * weights.sum()
            total[plane] += weights.sum()
    return {"pbcor": sky / squares, "weight": squares / total}
