# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, Number, Text


@task
def exportfits(
    image: Input,
    *,
    fitsimage: Text,
    velocity: Flag | None = False,
    optical: Flag | None = False,
    bitpix: Number | None = -32,
    overwrite: Flag | None = False,
    dropstokes: Flag | None = False,
    stokeslast: Flag | None = True,
    history: Flag | None = True,
    dropdeg: Flag | None = False,
) -> Handle[str]:
    """
    Writes an image, or a diagram from impv, as FITS. The handle's value is the file's absolute path.

    Parameters
    ----------
    fitsimage
        The file to write, from the current folder. Takes a file's path, as text.
    velocity
        Whether the spectral axis is in velocity, rather than frequency. Takes True or False.
    optical
        Whether velocities are optical, rather than radio. Takes True or False.
    bitpix
        Pixels are always 32-bit floats. Takes -32.
    overwrite
        Whether to replace a file that recube did not write, or that has been changed since. Takes True or False.
    dropstokes
        Whether to leave out the Stokes axis. Takes True or False.
    stokeslast
        Whether the Stokes axis comes after the spectral one. Takes True or False.
    history
        Whether HISTORY lists the tasks and parameters that made the image. Takes True or False.
    dropdeg
        Whether to leave out the axes of one pixel. Takes True or False.
    """
