"""The w term, in an image far wider than the primary beam, against a direct sum."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from harness.case import Case
from harness.compare import LIGHT_SPEED, Difference, worst
from harness.steps import exportfits, exportms, read_vis, split, tclean
from harness.truth import frame_factor, nearer_than_casa, time_stamps
from harness.visibilities import VisSet

ROWS = split(read_vis("small"), field="Disk", spw="0:2~3", datacolumn="data")
SIZE, ARCSEC = 2000, 0.2
PIXELS = 300
"""How many are summed, at random."""


def direct_pixels(vis: VisSet, lmn: np.ndarray) -> dict[str, np.ndarray]:
    """With natural weights, at places given by l, m and n - 1."""
    sums, total = {"dirty": 0.0, "psf": 0.0}, 0.0
    for (window, *_), rows in vis.rows.items():
        for own, time, field in time_stamps(rows):
            factor = frame_factor("LSRK", time, vis.subtables["FIELD PHASE_DIR"][field])
            delays = rows["UVW"][own] @ lmn * factor / LIGHT_SPEED
            for channel, frequency in enumerate(vis.subtables["SPECTRAL_WINDOW CHAN_FREQ"][window]):
                weights = rows["WEIGHT"][own].mean(axis=1) * ~rows["FLAG"][own, channel].any(axis=1)
                fringes = np.exp(-2j * np.pi * frequency * delays)
                sums["dirty"] += (weights * rows["DATA"][own, channel].mean(axis=1) @ fringes).real
                sums["psf"] += (weights @ fringes).real
                total += weights.sum()
    return {product: pixels / total for product, pixels in sums.items()}


def wide_case(name: str, **parameters: object) -> Case:
    clean = tclean(ROWS, imsize=SIZE, cell=f"{ARCSEC}arcsec", pblimit=-0.2, **parameters)

    def judge(ours: dict[str, Any], casa: dict[str, Any]) -> Iterator[Difference]:
        x, y = np.random.default_rng(1).integers(SIZE, size=(2, PIXELS))
        east, north = np.radians(np.array([SIZE // 2 - x, y - SIZE // 2]) * ARCSEC / 3600)
        lmn = np.array([east, north, np.sqrt(1 - east**2 - north**2) - 1])
        for product, true in direct_pixels(casa["vis"], lmn).items():
            peak = worst(ours[product].planes)
            mine, theirs = (worst(side[product].planes[0, y, x] - true) / peak for side in (ours, casa))
            yield from nearer_than_casa(f"{product} from a direct sum, of the peak", mine, theirs, 1e-3)

    exports = {product: exportfits(clean[product]) for product in ("dirty", "psf")}
    return Case(name, exports | {"vis": exportms(ROWS)}, judge)


CASES = [wide_case("wterm-default"), wide_case("wterm-wproject", gridder="wproject", wprojplanes=16)]
