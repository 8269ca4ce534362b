from pathlib import Path

import casatasks
import numpy as np
from astropy.io import fits

from harness.compare import Difference
from harness.fits_image import read_image
from harness.measuring import passed
from harness.measuring_cube import LINE, NOISE, SIDE

MAPS = {"amp": "amplitude", "center": "center", "fwhm": "fwhm", "integral": "integral"}
ROWS = slice(64, None, 128)


def peer(cube: Path) -> float:
    """CASA would take over twenty minutes for the whole cube, so it fits four rows, of which two cross the disk."""
    with fits.open(cube) as file:
        rows = file[0].data[:, :, ROWS]
        fits.writeto("rows.fits", rows, file[0].header)
    files = {name + ending: name + ending for name in MAPS for ending in ("", "err")}
    casatasks.specfit("rows.fits", multifit=True, poly=0, logresults=False, wantreturn=False, **files)
    for name, ours in MAPS.items():
        casatasks.exportfits(f"{name}_0", f"{ours}.fits")
    return rows.shape[2] / SIDE


def check(ours: Path, theirs: Path) -> str:
    """Where the line is bright, and CASA has found it."""
    mine = {name: read_image(ours / f"{name}.fits").planes[:, ROWS] for name in MAPS.values()}
    casa = {name: read_image(theirs / f"{name}.fits").planes for name in MAPS.values()}
    bright = (casa["amplitude"] > 10 * NOISE) & (np.abs(casa["fwhm"] / LINE["fwhm"] - 1) < 0.3)
    return passed(
        Difference(f"{name}, share over 1 %", np.mean(~(np.abs(mine[name] / casa[name] - 1)[bright] < 0.01)), 0.01)
        for name in MAPS.values()
    )
