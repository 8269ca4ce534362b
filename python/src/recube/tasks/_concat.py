# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._stored import Stored


@task
def concat(
    vis: Input,
    *,
    freqtol: Text | None = "",
    dirtol: Text | None = "",
    respectname: Flag | None = False,
    timesort: Flag | None = False,
    copypointing: Flag | None = True,
    visweightscale: List[Number] | None = [],
    forcesingleephemfield: Any = "",
) -> Handle[Stored]:
    """
    Joins sets into one, earliest first, and renumbers them as CASA does. It is a view: nothing is copied.

    Parameters
    ----------
    freqtol
        Windows whose channels all lie this close, and within 1 % of a channel, become one. Default: 1 Hz. Takes a
        quantity with its unit, such as '10kHz'.
    dirtol
        Fields this close that share a primary beam become one, shifted to the earliest set's centre. Default: 1 mas.
        Takes a quantity with its unit, such as '0.1arcsec'.
    respectname
        Whether fields of different names stay apart, however close. Takes True or False.
    timesort
        Whether to interleave sets that overlap in time. Takes True or False.
    copypointing
        Whether `exportms` carries the POINTING tables over. Takes True or False.
    visweightscale
        A factor for the weights of each set, in the order given. Default: none. Takes a list of numbers.
    forcesingleephemfield
        recube does not join ephemerides. Takes only "" or [].
    """
