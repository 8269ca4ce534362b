import json
from pathlib import Path

import numpy as np
from gofish import imagecube

from harness.measuring import agrees, passed
from harness.measuring_cube import DISK, LINE
from harness.spectra import line_shape


def peer(cube: Path) -> None:
    """Without its allowance for the shifts in its errors, which fails with this numpy, and would only slow it."""
    image = imagecube(str(cube), verbose=False)
    centre = {"x0": image.xaxis[image.nxpix // 2], "y0": image.yaxis[image.nypix // 2]}
    np.savetxt(
        "stack.txt",
        image.average_spectrum(
            0.5, 6, DISK["inc"], DISK["pa"], DISK["mstar"], DISK["dist"], **centre, include_spectral_decorrelation=False
        ),
    )


def check(ours: Path, theirs: Path) -> str:
    stack, (velocities, values, _) = json.loads((ours / "stack.json").read_text()), np.loadtxt(theirs / "stack.txt")
    mine = line_shape(np.array(stack["velocity"]), np.array(stack["value"], float), 2 * LINE["fwhm"])
    peers = line_shape(velocities / 1e3 - DISK["vlsr"], values, 2 * LINE["fwhm"])
    return passed([agrees("area", mine[0], peers[0]), agrees("dispersion", mine[2], peers[2])])
