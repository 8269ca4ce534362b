# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text


class SpecfluxResult(Handle[dict[Any, Any]]):
    channel: Handle[Any]
    frequency: Handle[Any]
    velocity: Handle[Any]
    npixels: Handle[Any]
    value: Handle[Any]
    unit: Handle[Any]
    radioVelocity: Handle[Any]
    function: Handle[Any]
    spectralUnit: Handle[Any]
    totalFlux: Handle[Any]
    totalFluxUnit: Handle[Any]
    error: Handle[Any]
    totalFluxError: Handle[Any]


@task
def specflux(
    image: Input,
    *,
    function: Text | None = "flux density",
    unit: Text | None = "km/s",
    major: Text | None = "",
    minor: Text | None = "",
    noise: Any = "",
    logfile: Text | None = "",
    overwrite: Flag | None = False,
    box: Text | List[Number] | None = "",
    region: Any = "",
    chans: Text | Number | None = "",
    stokes: Text | None = "",
    mask: Any = "",
    stretch: Flag | None = False,
) -> SpecfluxResult:
    """
    The spectrum of a region and its errors, as plain data. With `logfile` it is saved too.

    Parameters
    ----------
    function
        `'flux density'` (the default), `'mean'`, `'median'` or `'sum'` of each channel's pixels. Takes 'flux density',
        'mean', 'median' or 'sum'.
    unit
        The spectral unit of the total flux, and of the file's column of that kind. Takes one of 'km/s', 'm/s', 'Hz',
        'kHz', 'MHz', 'GHz', 'THz', 'm', 'cm', 'mm', 'pixel'.
    major
        With `minor`, the full width of a beam to use in place of the image's. Default: the image's own. Takes an angle,
        such as '1arcsec'.
    minor
        See `major`. Takes an angle, such as '1arcsec'.
    noise
        For the errors: a level, one for each channel, or a noise cube. Default: [measured](shared/noise.md). Takes a
        number, a quantity such as '2mJy/beam', a list with one for each channel, or an image.
    logfile
        A file to save the spectrum in: CSV if its name ends in `.csv`, and otherwise text. Default: none. Takes a
        file's path, as text.
    overwrite
        Whether to replace a logfile that recube did not write, or that has been edited. Takes True or False.
    box
        The corners of one or more boxes, in pixels from 0: `'10,20,50,60'`. Default: the whole plane. Takes pixel
        corners, such as '10,20,50,60'.
    region
        CRTF or DS9 text, a file of either, or a list of these. Default: the whole image. Takes a region such as
        'circle[[120pix, 98pix], 2arcsec]', the path of a CRTF, DS9 or image file, an image such as cube.mask, or a list
        of these.
    chans
        Channels: `'20~110'`, `'0~9;50~59'`. Default: all. Takes a selection of channels, such as '20~110'.
    stokes
        An image has one Stokes plane, which this may name. Takes the name of the image's Stokes plane.
    mask
        An image on the same grid, or an expression such as `'IM0 > 0.01'`. Where it is zero or blank is left out. Takes
        an image, or an expression such as 'IM0 > 0.01'.
    stretch
        Whether a mask of one plane serves every channel. Takes True or False.

    Returns
    -------
    Each field is a handle too: channel, frequency, velocity, npixels, value, unit, radioVelocity, function,
    spectralUnit, totalFlux, totalFluxUnit, error, totalFluxError.
    """
