# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text


class FindChannelRangesResult(Handle[dict[Any, Any]]):
    spectrum: Handle[dict[Any, Any]]
    """
    The spectrum that was searched, with `free` for each of its channels.
    """
    linefree: Handle[Any]
    linefull: Handle[Any]
    selected: Handle[Any]
    total: Handle[Any]


@task
def findChannelRanges(
    spectrum: Input,
    *,
    startchan: Number | None = 0,
    nchan: Number | None = 0,
    spw: Text | Number | List[Text | Number] | None = "",
    threshold: Number | Text | List[Number | Text] | None = 0,
    minwidth: Number | None = 1,
    chanavg: Number | None = 1,
    absorption: Flag | None = False,
    extrachan: Number | None = 0,
    subcube: Flag | None = False,
    invertstring: Text | None = "",
    figfile: Any = "",
    outfile: Any = "",
    vis: Any = "",
) -> FindChannelRangesResult:
    """
    Finds the channels of a spectrum that lie below a threshold, as the Analysis Utilities' task does. `.linefree` is
    text for `fitspw`, and `.linefull`, the other channels, for flagdata's `spw`. A relative path counts from the
    current folder. With `invertstring` no spectrum is needed, and `.linefull` is the inverse.

    Parameters
    ----------
    startchan
        The data's channel at which the cube, or an inverse, starts. Takes a whole number from 0 to 10000000.
    nchan
        How many channels the data's window has. Default: 0, for those of `vis`, or else none after the last one known.
        Takes a whole number from 0 to 10000000.
    spw
        The window, or windows, to put before the ranges. Default: none. Takes a window, such as 2 or '2'.
    threshold
        Free channels lie below it: a number in the spectrum's unit, or `'5mJy'`. With `absorption`, it may be two.
        Takes a number in the spectrum's unit, a flux such as '5mJy', or a list of two.
    minwidth
        A free range must have more than this many of the cube's channels. Takes a whole number, at least 0.
    chanavg
        How many of the data's channels make one of the cube's. Takes a whole number from 1 to 10000000.
    absorption
        Whether free channels lie above the threshold instead, or between two. Takes True or False.
    extrachan
        How many more of the cube's channels to give up on each side of a line. Takes a whole number, at least 0.
    subcube
        Whether `linefull` starts with the cube, and not at channel 0. Takes True or False.
    invertstring
        Line-free ranges to invert, in place of a spectrum. Default: none. Takes text such as '0:5~10;50~100'.
    figfile
        Draw it with exportpng(plotspectrum(ranges), file='ranges.png'). Takes only "".
    outfile
        Save the ranges with exporttext(ranges.linefree, file='linefree.txt'). Takes only "".
    vis
        Visibilities, or their path, which give the windows and their numbers of channels. Default: none. Takes
        visibilities or their path.

    Returns
    -------
    spectrum
        The spectrum that was searched, with `free` for each of its channels.
    Each field is a handle too: linefree, linefull, selected, total.
    """
