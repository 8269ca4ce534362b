from pathlib import Path

from astropy import units
from spectral_cube import SpectralCube

from harness.compare import of_peak
from harness.fits_image import read_image
from harness.measuring import passed


def peer(cube: Path) -> None:
    whole = SpectralCube.read(cube)
    whole.allow_huge_operations = True
    whole.to(units.K).write("kelvin.fits")


def check(ours: Path, theirs: Path) -> str:
    return passed([of_peak("kelvins", *(read_image(folder / "kelvin.fits").planes for folder in (ours, theirs)), 1e-5)])
