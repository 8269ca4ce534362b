# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._image import Image


class ImpeakResultValue(Handle[Image]):
    error: Handle[Image]
    """
    Its standard error, in its unit.
    """


class ImpeakResultVelocity(Handle[Image]):
    error: Handle[Image]
    """
    Its standard error, in its unit.
    """


class ImpeakResult(Handle[dict[Any, Any]]):
    value: ImpeakResultValue
    """
    The height of the peak, in the cube's unit.
    """
    velocity: ImpeakResultVelocity
    """
    The radio velocity of the peak, in km/s.
    """


@task
def impeak(
    image: Input,
    *,
    nsigma: Number | Text | None = "auto",
    noise: Any = "",
    box: Text | List[Number] | None = "",
    region: Any = "",
    chans: Text | Number | None = "",
    stokes: Text | None = "",
    mask: Any = "",
    stretch: Flag | None = False,
) -> ImpeakResult:
    """
    Maps of the height and the velocity of each spectrum's peak, found between the channels.

    Parameters
    ----------
    nsigma
        A lower peak is blank, and 0 keeps all. Default: `'auto'`, the level that noise passes in one spectrum of 1,000.
        Takes a number of sigma, or 'auto'.
    noise
        The noise: a level, one for each channel, or a cube such as [imnoise](imnoise.md)'s. Default:
        [measured](shared/noise.md). Takes a number, a quantity such as '2mJy/beam', a list with one for each channel,
        or an image.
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
    value
        The height of the peak, in the cube's unit.
    velocity
        The radio velocity of the peak, in km/s.
    """
