import json
from pathlib import Path

import numpy as np
from gofish import imagecube

from harness.measuring import agrees, passed
from harness.measuring_cube import DISK


def peer(cube: Path) -> None:
    np.trapz = np.trapezoid  # gofish calls it by its name before NumPy 2.
    image = imagecube(str(cube), verbose=False)
    disk = {"x0": image.xaxis[image.nxpix // 2], "y0": image.yaxis[image.nypix // 2]}
    disk |= {"inc": DISK["inc"], "PA": DISK["pa"]}
    np.savetxt("profile.txt", image.radial_profile(rbins=0.12 * np.arange(51), unit="Jy/beam km/s", **disk))


def check(ours: Path, theirs: Path) -> str:
    """Within 4 arcsec, beyond which the mean nears zero."""
    mine, peers = json.loads((ours / "profile.json").read_text())["value"], np.loadtxt(theirs / "profile.txt")[1]
    return passed([agrees("means", mine[1:33], peers[1:33])])
