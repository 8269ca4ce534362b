"""A model's visibilities by a direct sum over its pixels."""

import numpy as np
from scipy.special import j1

from harness.compare import LIGHT_SPEED
from harness.direct_mosaic import cosines
from harness.fits_image import FitsImage
from harness.truth import frame_factor, time_stamps
from harness.visibilities import Columns, VisSet

EFFECTIVE_DIAMETERS = {12: 10.7, 7: 6.25}
BLOCKAGE = 0.75
"""Of ALMA's dishes, in metres."""


def voltage(dish: float, sines: np.ndarray, frequency: float) -> np.ndarray:
    """CASA's model of the dish, which the image's primary beam was made from."""
    diameter = EFFECTIVE_DIAMETERS[round(dish)]
    x, ratio = np.maximum(np.pi * diameter * sines * frequency / LIGHT_SPEED, 1e-12), diameter / BLOCKAGE
    return 2 * (ratio**2 * j1(x) - j1(ratio * x) / ratio) / x / (ratio**2 - 1)


def plane_gains(model: FitsImage, frequency: float) -> np.ndarray:
    """1 for the plane that holds a frequency in the cube's frame. A single plane holds them all."""
    count = len(model.planes)
    place = 0 if count == 1 else round(float(model.wcs.spectral.wcs_world2pix([frequency], 0)[0][0]))
    return (np.arange(count) == place).astype(float)


def predicted(
    vis: VisSet, window: int, rows: Columns, model: FitsImage, pb: FitsImage | None, has_w: bool
) -> np.ndarray:
    """By row and channel. The model is in LSRK. It is divided by any `pb`, and then times each baseline's beam."""
    planes = np.nan_to_num(model.planes)
    y, x = np.nonzero(planes.any(axis=0))
    sources, fluxes = np.radians(model.wcs.celestial.wcs_pix2world(x, y, 0)), planes[:, y, x]
    if pb:
        fluxes = np.nan_to_num(fluxes / pb.planes[:, y, x], posinf=0, neginf=0)
    frequencies = vis.subtables["SPECTRAL_WINDOW CHAN_FREQ"][window]
    sizes, kinds = np.unique(vis.subtables["ANTENNA DISH_DIAMETER"], return_inverse=True)
    values = np.zeros((len(rows["TIME"]), len(frequencies)), complex)
    for own, time, field in time_stamps(rows):
        centre = vis.subtables["FIELD PHASE_DIR"][field]
        lmn, factor = cosines(*sources, *centre.ravel()), frame_factor("LSRK", time, centre)
        # The model was imaged with baselines in wavelengths of its own frame, which takes out the aberration.
        delays = factor * rows["UVW"][own] * [1, 1, has_w] @ lmn / LIGHT_SPEED
        for channel, frequency in enumerate(frequencies):
            seen = plane_gains(model, frequency * factor) @ fluxes
            if not seen.any():
                continue
            if pb:
                patterns = np.array([voltage(size, np.hypot(*lmn[:2]), frequency) for size in sizes])
                seen = seen * patterns[kinds[rows["ANTENNA1"][own]]] * patterns[kinds[rows["ANTENNA2"][own]]]
            values[own, channel] = (seen * np.exp(2j * np.pi * frequency * delays)).sum(axis=1)
    return values


def direct_sum(vis: VisSet, model: FitsImage, pb: FitsImage | None = None, has_w: bool = True) -> VisSet:
    """The set with an unpolarised sky's visibilities as its MODEL_DATA."""
    rows = {}
    for kind, columns in vis.rows.items():
        values = predicted(vis, kind[0], columns, model, pb, has_w)
        rows[kind] = columns | {"MODEL_DATA": np.broadcast_to(values[..., None], columns["FLAG"].shape)}
    return VisSet(rows, vis.subtables)
