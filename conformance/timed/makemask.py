from pathlib import Path

import numpy as np
from astropy.io import fits
from maskmoment.momfuncs import dilmsk, makenoise
from spectral_cube import SpectralCube

from harness.measuring import agrees, passed
from harness.measuring_cube import measuring_cube


def peer(cube: Path) -> None:
    """Its pruning of regions, which takes a pass over the cube for each, is left out."""
    whole = SpectralCube.read(cube)
    noise = makenoise(whole, edge=5)
    whole.allow_huge_operations = noise.allow_huge_operations = True
    fits.writeto("mask.fits", dilmsk(whole / noise, minbeam=0, min_tot_ch=1).astype(np.float32))


def check(ours: Path, theirs: Path) -> str:
    pixels = fits.getdata(measuring_cube()).squeeze()
    fluxes = (pixels[fits.getdata(folder / "mask.fits").squeeze() > 0].sum(dtype=float) for folder in (ours, theirs))
    return passed([agrees("flux in the mask", *fluxes)])
