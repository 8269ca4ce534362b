from pathlib import Path

import casatasks
import numpy as np

from harness.compare import Difference
from harness.fits_image import read_image
from harness.measuring import passed
from harness.measuring_cube import LINE, NOISE

MAPS = {"amp": "amplitude", "center": "center", "fwhm": "fwhm", "integral": "integral"}


def peer(cube: Path) -> None:
    files = {name + ending: name + ending for name in MAPS for ending in ("", "err")}
    casatasks.specfit(str(cube), multifit=True, poly=0, logresults=False, wantreturn=False, **files)
    for name, ours in MAPS.items():
        casatasks.exportfits(f"{name}_0", f"{ours}.fits")


def check(ours: Path, theirs: Path) -> str:
    """Where the line is bright, and CASA has found it."""
    mine, casa = ({name: read_image(folder / f"{name}.fits").planes for name in MAPS.values()} for folder in (ours, theirs))
    bright = (casa["amplitude"] > 10 * NOISE) & (np.abs(casa["fwhm"] / LINE["fwhm"] - 1) < 0.3)
    return passed(
        Difference(f"{name}, share over 1 %", np.mean(~(np.abs(mine[name] / casa[name] - 1)[bright] < 0.01)), 0.01)
        for name in MAPS.values()
    )
