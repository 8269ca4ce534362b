"""What the checks of impeak, specfit and specstack share."""

import numpy as np

from harness.compare import LIGHT_SPEED
from harness.fits_image import FitsImage
from harness.steps import read_image

ORION = read_image("fits/Orion.methanol.cbc.contsub.image.fits")
GALAXY = read_image("fits/NGC4324.fits")
SPIRAL = read_image("fits/NGC4047.co.smo7msk.fits.gz")


def radio_velocities(cube: FitsImage) -> np.ndarray:
    """In km/s, for a cube whose axis is in frequency."""
    hertz = cube.wcs.spectral.wcs_pix2world(np.arange(len(cube.planes)), 0)[0]
    return 1e-3 * LIGHT_SPEED * (1 - hertz / cube.wcs.wcs.restfrq)


def line_shape(velocities: np.ndarray, values: np.ndarray, reach: float) -> tuple[float, float, float]:
    """A spectrum's area, mean and dispersion. A smooth window of this half width makes them alike on any grid."""
    weights = np.nan_to_num(values) * np.exp(-((velocities / reach) ** 4))
    mean = np.average(velocities, weights=weights)
    dispersion = np.sqrt(np.average((velocities - mean) ** 2, weights=weights))
    return weights.sum() * abs(velocities[1] - velocities[0]), mean, dispersion
