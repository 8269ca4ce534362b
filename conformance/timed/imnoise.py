from pathlib import Path

import numpy as np
from astropy.io import fits
from maskmoment.momfuncs import makenoise
from spectral_cube import SpectralCube

from harness.compare import Difference, rms
from harness.measuring import agrees, passed
from harness.measuring_cube import NOISE


def peer(cube: Path) -> None:
    """Noise that varies with position, from each pixel's spectrum in the first and last 64 channels."""
    makenoise(SpectralCube.read(cube), perpixel=True, edge=64).write("noise.fits")


def check(ours: Path, theirs: Path) -> str:
    mine, peers = (fits.getdata(folder / "noise.fits").squeeze()[::16] for folder in (ours, theirs))
    scatter = Difference("scatter about the truth, over the peer's", rms(mine - NOISE) / rms(peers - NOISE), 1)
    return passed([agrees("median", np.median(mine), np.median(peers)), scatter])
