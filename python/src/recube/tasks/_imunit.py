# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._image import Image


@task
def imunit(
    image: Input,
    *,
    unit: Text,
    planck: Flag | None = False,
    frequency: Text | None = "",
    box: Text | List[Number] | None = "",
    region: Any = "",
    chans: Text | Number | None = "",
    stokes: Text | None = "",
    mask: Any = "",
    stretch: Flag | None = False,
) -> Handle[Image]:
    """
    An image in another unit of brightness, by each plane's own beam and frequency.

    Parameters
    ----------
    unit
        `'K'`, `'Jy/beam'`, `'Jy/pixel'`, `'Jy/sr'` or a multiple. A moment map keeps its km/s. Takes a unit, such as
        'K' or 'mJy/beam'.
    planck
        Whether kelvins follow Planck's law, and not its Rayleigh-Jeans limit. Takes True or False.
    frequency
        One observed frequency for every plane, between Jy and K. Default: each plane's own. Takes a frequency, such as
        '230.538GHz'.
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
    """
