"""The cube on which the measuring tasks are timed: a Keplerian disk and a continuum source, in noise."""

import numpy as np
from astropy.io import fits
from scipy import fft

from harness.compare import LIGHT_SPEED
from harness.known_images import FALL, HEADER, kept_file, spread

SIDE, CHANNELS = 512, 288
CELL = 0.04
"""In arcsec."""
BEAM = (0.24, 0.18, 20.0)
NOISE = 2e-3
"""In Jy/beam. It is correlated as the beam is, and independent between channels."""
WIDTH = 0.05
"""Of a channel, in km/s."""
DISK = {"inc": 45.0, "pa": 30.0, "mstar": 1.0, "dist": 140.0, "vlsr": 5.0}
"""At the reference pixel, which is (256, 256). In degrees, solar masses, pc and km/s. `pa` is to the receding side."""
LINE = {"peak": 0.1, "radius": 3.0, "fwhm": 0.6}
"""The disk's peak in Jy/beam, the arcsec at which that has fallen by e, and each pixel's width in km/s."""
SOURCE = {"peak": 0.05, "pixel": (440.3, 70.6), "size": (0.5, 0.3, 60.0)}
"""A Gaussian in every channel, clear of the disk."""
EARTH_SPEED = 29.7847


def gaussian(x: np.ndarray, y: np.ndarray, size: tuple[float, float, float]) -> np.ndarray:
    offsets = np.stack([x, y], axis=-1) * CELL
    return np.exp(-FALL * np.einsum("yxi,ij,yxj->yx", offsets, np.linalg.inv(spread(size)), offsets))


def planes() -> np.ndarray:
    y, x = np.indices((SIDE, SIDE)) - SIDE // 2
    inclination, angle = np.radians([DISK["inc"], DISK["pa"]])
    along = CELL * (y * np.cos(angle) - x * np.sin(angle))
    across = CELL * (x * np.cos(angle) + y * np.sin(angle)) / np.cos(inclination)
    radius = np.maximum(np.hypot(along, across), CELL)
    speed = EARTH_SPEED * np.sqrt(DISK["mstar"] / (DISK["dist"] * radius)) * np.sin(inclination) * along / radius
    peak = LINE["peak"] * np.exp(-((radius / LINE["radius"]) ** 2))
    left, bottom = np.array(SOURCE["pixel"]) - SIDE // 2
    source = SOURCE["peak"] * gaussian(x - left, y - bottom, SOURCE["size"])
    transfer = np.sqrt(np.abs(fft.rfft2(gaussian(x, y, BEAM))))
    random = np.random.default_rng(1)
    cube = np.empty((1, CHANNELS, SIDE, SIDE), np.float32)
    for channel in range(CHANNELS):
        line = peak * np.exp(-FALL * (((channel - CHANNELS // 2) * WIDTH - speed) / LINE["fwhm"]) ** 2)
        noise = fft.irfft2(transfer * fft.rfft2(random.standard_normal((SIDE, SIDE))))
        cube[0, channel] = line + source + NOISE * noise
    return cube


def cube_file() -> fits.HDUList:
    per_speed = HEADER["RESTFRQ"] * 1e3 / LIGHT_SPEED
    keywords = HEADER | {
        **{"CDELT1": -CELL / 3600, "CDELT2": CELL / 3600, "CRPIX1": SIDE // 2 + 1, "CRPIX2": SIDE // 2 + 1},
        **{"CRVAL3": HEADER["RESTFRQ"] - DISK["vlsr"] * per_speed, "CDELT3": -WIDTH * per_speed},
        **{"CRPIX3": CHANNELS // 2 + 1, "BUNIT": "Jy/beam"},
        **{"BMAJ": BEAM[0] / 3600, "BMIN": BEAM[1] / 3600, "BPA": BEAM[2]},
    }
    return fits.HDUList(fits.PrimaryHDU(planes(), fits.Header(list(keywords.items()))))


def measuring_cube() -> str:
    """Its path. It is made once."""
    return kept_file("measuring", [SIDE, CHANNELS, CELL, BEAM, NOISE, WIDTH, DISK, LINE, SOURCE, HEADER], cube_file)
