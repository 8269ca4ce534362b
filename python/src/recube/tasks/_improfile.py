# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text


class ImprofileResult(Handle[dict[Any, Any]]):
    radius: Handle[Any]
    value: Handle[Any]
    error: Handle[Any]
    npixels: Handle[Any]
    unit: Handle[Any]


@task
def improfile(
    image: Input,
    *,
    center: Text | List[Text | Number] | None = "",
    inc: Text | None = "",
    pa: Text | None = "",
    z0: Text | None = "0arcsec",
    psi: Number | None = 1,
    dr: Text | None = "",
    rmax: Text | None = "",
    wedge: Text | None = "90deg",
    noise: Any = "",
    box: Text | List[Number] | None = "",
    region: Any = "",
    chans: Text | Number | None = "",
    stokes: Text | None = "",
    mask: Any = "",
    stretch: Flag | None = False,
) -> ImprofileResult:
    """
    The radial profile of an inclined disk or galaxy, with errors: of a map, or of a cube's integrated intensity.

    Parameters
    ----------
    center
        The disk's centre: `[x, y]` in pixels from 0, `['11h01m51.8s', '-34d42m17s']`, or `'ICRS 165.4deg -34.7deg'`.
        Default: the phase centre. Takes a pixel such as [20, 35], or a direction such as ['11h01m51.8s', '-34d42m17s'].
    inc
        The inclination, such as `'47deg'`. With `z0` its sign counts: it is positive if the disk turns clockwise.
        Default: face-on. Takes an angle with its unit, such as '45deg'.
    pa
        The position angle of the major axis's receding side, east of north. `inc` needs it. Takes an angle with its
        unit, such as '45deg'.
    z0
        The height of the emitting surface at a radius of 1 arcsec. Default: `'0arcsec'`, a flat disk. Takes a quantity
        with its unit, such as '0.3arcsec'.
    psi
        The power of the radius that the height grows with. Default: 1, a cone. Takes a number from 0 to 5.
    dr
        The width of an annulus. Default: half of the beam's major axis, and at least a pixel. Takes an angle, such as
        '0.1arcsec'.
    rmax
        The last annulus holds this radius. Default: the distance to the furthest side of the chosen pixels. Takes an
        angle, such as '0.1arcsec'.
    wedge
        Only pixels within this angle of the major axis count, on both sides and in the disk's plane. Default:
        `'90deg'`, all. Takes a quantity with its unit, such as '30deg'.
    noise
        For the errors: a level, one for each channel, or a noise cube. Default: [measured](shared/noise.md). Takes a
        number, a quantity such as '2mJy/beam', a list with one for each channel, or an image.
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
    Each field is a handle too: radius, value, error, npixels, unit.
    """
