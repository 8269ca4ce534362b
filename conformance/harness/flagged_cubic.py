"""A naturally weighted cube of a simulated target by a direct Fourier sum, with a cubic that uses no flagged value."""

import numpy as np

from harness.compare import LIGHT_SPEED
from harness.fits_image import FitsImage
from harness.inputs import locate
from harness.visibilities import read_set

TARGET_FIELD = 1


def interpolate(data: np.ndarray, good: np.ndarray, place: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """Each row's value at a fractional channel, and whether it has one. It is linear if an outer channel is flagged."""
    taps = np.floor(place).astype(int)[:, None] + np.arange(-1, 3)
    (a, b, c, d), usable = (np.take_along_axis(array, taps, axis=1).T for array in (data, good))
    t = place % 1
    cubic = (t + 1) * (t - 2) * ((t - 1) * b - t * c) / 2 + t * (t - 1) * ((t + 1) * d - (t - 2) * a) / 6
    return np.where(usable.all(axis=0), cubic, b + t * (c - b)), usable[1] & usable[2]


def direct_planes(name: str, image: FitsImage, every: slice, channel: int, last_antenna: int) -> dict[str, np.ndarray]:
    """`every` picks pixels along each axis. `channel` is flagged on the baselines of antennas 0 to `last_antenna`."""
    from simulate import lsrk_over_topo  # It loads CASA, which takes seconds.

    vis = read_set(locate(name))
    centres = image.wcs.spectral.wcs_pix2world(np.arange(len(image.planes)), 0)[0]
    east, north = (
        np.radians(image.header[f"CDELT{axis}"])
        * (np.arange(image.header[f"NAXIS{axis}"]) + 1 - image.header[f"CRPIX{axis}"])[every]
        for axis in (1, 2)
    )
    dirty, psf = np.zeros((2, len(centres), len(north), len(east)))
    sumwt = np.zeros((len(centres), 1, 1))
    for (window, _), columns in vis.rows.items():
        rows = {column: values[columns["FIELD_ID"] == TARGET_FIELD] for column, values in columns.items()}
        good = ~rows["FLAG"].any(axis=2)
        good[np.minimum(rows["ANTENNA1"], rows["ANTENNA2"]) <= last_antenna, channel] = False
        times, stamp = np.unique(rows["TIME"], return_inverse=True)
        factors = np.array([lsrk_over_topo(time) for time in times])[stamp]
        first, second = vis.subtables["SPECTRAL_WINDOW CHAN_FREQ"][window][:2]
        for plane, hz in enumerate(centres):
            values, usable = interpolate(rows["DATA"].mean(axis=2), good, (hz / factors - first) / (second - first))
            weights = rows["WEIGHT"].sum(axis=1) * usable
            u, v, _ = rows["UVW"].T * hz / LIGHT_SPEED
            along_x, along_y = np.exp(-2j * np.pi * np.outer(u, east)), np.exp(-2j * np.pi * np.outer(north, v))
            dirty[plane] += (along_y * (weights * values) @ along_x).real
            psf[plane] += (along_y * weights @ along_x).real
            sumwt[plane] += weights.sum()
    return {"dirty": dirty / sumwt, "psf": psf / sumwt, "sumwt": sumwt}
