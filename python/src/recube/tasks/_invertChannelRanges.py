# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Input, List, Number, Text


@task
def invertChannelRanges(
    text: Input,
    *,
    startchan: Number | None = 0,
    nchan: Number | None = 0,
    spw: Text | Number | List[Text | Number] | None = "",
    vis: Any = "",
) -> Handle[Any]:
    """
    The channels that the ranges leave out, in the windows that they name. It gives text at once, or, given `vis` or any
    other handle, a handle: to text, or for several files to a list with one text for each.

    Parameters
    ----------
    startchan
        The data's channel at which the cube, or an inverse, starts. Takes a whole number from 0 to 10000000.
    nchan
        How many channels the data's window has. Default: 0, for those of `vis`, or else none after the last one known.
        Takes a whole number from 0 to 10000000.
    spw
        The window, or windows, to put before the ranges. Default: none. Takes a window, such as 2 or '2'.
    vis
        Visibilities, or their path, which give the windows and their numbers of channels. Default: none. Takes
        visibilities or their path.
    """
