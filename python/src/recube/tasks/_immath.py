# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._image import Image


@task
def immath(
    images: Input,
    *,
    mode: Text | None = "evalexpr",
    expr: Text | None = "",
    varnames: Text | List[Text] | None = "",
    imagemd: Any = "",
    prec: Any = "float",
    sigma: Any = "0.0mJy/beam",
    polithresh: Any = "",
    box: Text | List[Number] | None = "",
    region: Any = "",
    chans: Text | Number | None = "",
    stokes: Text | None = "",
    mask: Any = "",
    stretch: Flag | None = False,
) -> Handle[Image]:
    """
    An image worked out pixel by pixel from images on one grid, and from numbers.

    Parameters
    ----------
    mode
        'evalexpr', or 'spix' for the spectral index between two images. Takes one of 'evalexpr', 'spix'.
    expr
        The expression, in which the inputs are IM0, IM1 and so on. Default: 'IM0'. Takes an expression, such as 'IM0 /
        IM1'.
    varnames
        Names for the first inputs, in place of IM0, IM1 and so on. Takes a list of names, such as ['line',
        'continuum'].
    imagemd
        The image, or variable, that gives the unit, beams and frequencies. Default: the first whose brightness reaches
        the result. Takes an image, or the name of a variable.
    prec
        Only `'float'`: pixels are kept in single precision. Takes only "float".
    sigma
        CASA's modes for polarisation are not offered: use `amp(Q, U)` or `pa(U, Q)` in `expr`. Takes only "0.0mJy/beam"
        or "".
    polithresh
        CASA's modes for polarisation are not offered: use `amp(Q, U)` or `pa(U, Q)` in `expr`. Takes only "".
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
