# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import TYPE_CHECKING, Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._image import Image


class ImmomentsResultItem(Handle[Image]):
    error: Handle[Image]
    """
    The standard error of moment 0, 1 or 2, in its unit.
    """


class ImmomentsResult(Handle[dict[Any, Any]]):
    if TYPE_CHECKING:
        def __getitem__(self, key: Any) -> ImmomentsResultItem: ...


@task
def immoments(
    image: Input,
    *,
    moments: Number | List[Number] | None = [0],
    axis: Text | Number | None = "spectral",
    includepix: Text | Number | List[Text | Number] | None = -1,
    excludepix: Text | Number | List[Text | Number] | None = -1,
    noise: Any = "",
    pbimage: Any = "",
    box: Text | List[Number] | None = "",
    region: Any = "",
    chans: Text | Number | None = "",
    stokes: Text | None = "",
    mask: Any = "",
    stretch: Flag | None = False,
) -> ImmomentsResult:
    """
    Moment maps along the spectral axis, by moment number: `maps[0]`, `maps[-1]`.

    Parameters
    ----------
    moments
        By CASA's numbers, from -1 to 11. Takes a list of whole numbers from -1 to 11.
    axis
        Only `'spectral'`, or that axis's number in this image. Takes 'spectral', or that axis's number.
    includepix
        Only pixels from low to high count: numbers in the image's unit, or such as `'5mJy'`. Default: all. Takes a
        range of pixel values, [low, high], in the unit of the image or with their own.
    excludepix
        Pixels between low and high do not count. Written as `includepix`. Default: none. Takes a range of pixel values,
        [low, high], in the unit of the image or with their own.
    noise
        For `.error`: a level, one for each channel, or a noise cube. Default: [measured](shared/noise.md). Takes a
        number, a quantity such as '2mJy/beam', a list with one for each channel, or an image.
    pbimage
        For `.error`: the primary beam that the image was divided by. Default: that of tclean's `.pbcor`, or measured
        from the noise. Takes an image.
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
