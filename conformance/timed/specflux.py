import json
from pathlib import Path

import casatasks
import numpy as np

from harness.compare import Difference, rms
from harness.measuring import agrees, passed
from harness.measuring_cube import BEAM, CELL, NOISE, SIDE


def peer(cube: Path) -> None:
    """CASA gives no errors."""
    casatasks.specflux(str(cube), logfile="spectrum.txt")


def check(ours: Path, theirs: Path) -> str:
    spectrum = json.loads((ours / "spectrum.json").read_text())
    error = NOISE * SIDE * CELL / np.sqrt(np.pi / (4 * np.log(2)) * BEAM[0] * BEAM[1])
    ratio = rms(np.array(spectrum["error"]) / error)
    sums = (np.sum(spectrum["value"]), np.loadtxt(theirs / "spectrum.txt")[:, -1].sum())
    return passed([agrees("flux", *sums), Difference("error against arithmetic", abs(ratio - 1), 0.15)])
