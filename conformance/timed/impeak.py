import sys
from pathlib import Path

import numpy as np
from bettermoments.collapse_cube import main

from harness.compare import Difference, worst
from harness.fits_image import read_image
from harness.measuring import agrees, passed
from harness.measuring_cube import WIDTH


def peer(cube: Path) -> None:
    """Its command, which measures the noise and writes the four maps beside the cube's name."""
    Path("cube.fits").symlink_to(cube)
    sys.argv = ["bettermoments", "cube.fits", "-method", "quadratic", "--silent"]
    main()
    Path("cube.fits").unlink()


def check(ours: Path, theirs: Path) -> str:
    value, velocity = (read_image(ours / f"{name}.fits").planes for name in ("value", "velocity"))
    their_value, their_velocity = (read_image(theirs / f"cube_{name}.fits").planes for name in ("Fnu", "v0"))
    found = np.isfinite(value)
    offset = Difference("velocity, in channels", worst((velocity - their_velocity / 1e3)[found]) / WIDTH, 0.01)
    return passed([agrees("value", value[found], their_value[found]), offset])
