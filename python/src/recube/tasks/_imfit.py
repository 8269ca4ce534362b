# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._image import Image


class ImfitResult(Handle[dict[Any, Any]]):
    model: Handle[Image]
    """
    The components and the zero level, on the whole image. It is blank in a channel that gave no numbers.
    """
    residual: Handle[Image]
    """
    The whole image less the model.
    """
    converged: Handle[Any]
    problems: Handle[Any]
    results: Handle[Any]
    deconvolved: Handle[Any]
    zerooff: Handle[Any]
    zeroofferr: Handle[Any]
    pixelsperarcsec: Handle[Any]
    newestimates: Handle[Any]


@task
def imfit(
    image: Input,
    *,
    estimates: Text | List[Text] | None = "",
    ngauss: Number | None = 1,
    point: Flag | None = False,
    dooff: Flag | None = False,
    offset: Text | Number | None = 0,
    fixoffset: Flag | None = False,
    includepix: Text | Number | List[Text | Number] | None = -1,
    excludepix: Text | Number | List[Text | Number] | None = -1,
    noise: Any = "",
    rms: Text | Number | None = 0,
    pbimage: Any = "",
    noisefwhm: Text | Number | None = "",
    box: Text | List[Number] | None = "",
    region: Any = "",
    chans: Text | Number | None = "",
    stokes: Text | None = "",
    mask: Any = "",
    stretch: Flag | None = False,
) -> ImfitResult:
    """
    Fits Gaussian sources to each plane, with errors for correlated noise and sizes deconvolved from the beam.

    Parameters
    ----------
    estimates
        A line for each component: peak, x, y, major axis, minor axis, angle, and which of `fxyabp` are fixed. Default:
        it finds its own. Takes lines such as '0.01, 120, 98, 1.2arcsec, 0.8arcsec, 30deg', a list of them, or a file's
        path.
    ngauss
        The most components to search for, if there are no `estimates`. Fewer come back if the others are not
        significant. Takes a whole number from 1 to 30.
    point
        Whether every component has the shape of its plane's beam. Takes True or False.
    dooff
        Whether to fit a zero level too. Takes True or False.
    offset
        With `dooff`, the first guess of the zero level. Default: 0, for the median. Takes a number in the image's unit,
        or a quantity such as '2mJy/beam'.
    fixoffset
        With `dooff`, whether the zero level stays at `offset`. Takes True or False.
    includepix
        Only pixels from low to high count: numbers in the image's unit, or such as `'5mJy'`. Default: all. Takes a
        range of pixel values, [low, high], in the unit of the image or with their own.
    excludepix
        Pixels between low and high do not count. Written as `includepix`. Default: none. Takes a range of pixel values,
        [low, high], in the unit of the image or with their own.
    noise
        The noise: a level, one for each channel, or a cube such as [imnoise](imnoise.md)'s. Default:
        [measured](shared/noise.md). Takes a number, a quantity such as '2mJy/beam', a list with one for each channel,
        or an image.
    rms
        CASA's name for one level of `noise`. Default: 0, for measured. Takes a number in the image's unit, or a
        quantity such as '2mJy/beam'.
    pbimage
        The primary beam that the image was divided by. Default: that of tclean's `.pbcor`, or measured from the noise.
        Takes an image.
    noisefwhm
        Takes the noise to be independent pixels smoothed by a round Gaussian this wide, as CASA does. Default: its
        correlation is measured. Takes an angle such as '0.5arcsec', or a number of pixels.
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
    model
        The components and the zero level, on the whole image. It is blank in a channel that gave no numbers.
    residual
        The whole image less the model.
    Each field is a handle too: converged, problems, results, deconvolved, zerooff, zeroofferr, pixelsperarcsec,
    newestimates.
    """
