# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from .._declare import task
from .._handle import Handle
from .._hints import Input, List, Text
from .._image import Image


@task
def readImage(
    path: Input,
    *,
    stokes: Text | None = "",
    restfreq: Text | None = "",
    beam: List[Text] | None = [],
    cellscal: Text | None = "",
) -> Handle[Image]:
    """
    An image from a FITS file, gzipped or not, or from a CASA image. A relative path counts from the current folder. The
    file is never written to, nor copied into the cache.

    Parameters
    ----------
    stokes
        Which Stokes plane to read. By default I, or else the file's first. Takes one Stokes parameter, such as 'I' or
        'XX'.
    restfreq
        Replaces the file's rest frequency. By default the file's own holds. Takes a frequency with its unit, such as
        '230.538GHz'.
    beam
        Replaces the file's beams with one `[major, minor, position angle]`. No pixel is changed. Takes [major, minor,
        position angle], such as ['1arcsec', '0.5arcsec', '30deg'].
    cellscal
        `'constant'` gives every plane of a Miriad cube the header's pixel size, whatever its CELLSCAL says. Takes one
        of '', 'constant'.
    """
