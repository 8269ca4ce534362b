# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Input, List, Number, Record, Text
from .._stored import Stored


@task
def phaseshift(
    vis: Input,
    *,
    field: Text | Number | List[Text | Number] | None = "",
    spw: Text | Number | List[Text | Number] | None = "",
    scan: Text | Number | List[Text | Number] | None = "",
    intent: Text | Number | List[Text | Number] | None = "",
    array: Text | Number | List[Text | Number] | None = "",
    observation: Text | Number | List[Text | Number] | None = "",
    datacolumn: Text | None = "all",
    phasecenter: Text | Record,
    keepmms: Any = True,
) -> Handle[Stored]:
    """
    Moves the phase centre of the selected visibilities. Fields and windows keep their ids. Nothing is copied.

    Parameters
    ----------
    field
        Fields by id or name: `'3'`, `'2~5'`, `'Z_CMa'`, `'NGC*'`. Default: all. Takes text such as 'Z_CMa', or a list
        with one for each file.
    spw
        Spectral windows and their channels: `'0,2'`, `'1:10~50;80~120'`, `'*:230.1~230.4GHz'`. Default: all. Takes text
        such as '0:10~50,1', or a list with one for each file.
    scan
        Scan numbers: `'4,8~12'`. Default: all. Takes text such as '4,8~12', or a list with one for each file.
    intent
        Intents: `'*TARGET*'`. Default: all. Takes text such as '*TARGET*', or a list with one for each file.
    array
        Subarray ids: `'0'`. Default: all. Takes text such as '0', or a list with one for each file.
    observation
        Observation ids: `'0,2~3'`. Default: all. Takes text such as '0,2~3', or a list with one for each file.
    datacolumn
        The column that becomes DATA, or `'all'` to shift each and keep its name. Takes one of 'all', 'corrected',
        'data', 'model'.
    phasecenter
        The new centre of every selected field, or an object of centres by field id or name. Takes a direction such as
        'J2000 03h31m24.595s -27d50m42.6s', or one for each field, such as {'0': 'J2000 ...'}.
    keepmms
        Either value will do: the result is a handle, and has no layout on disk. Takes only True or False.
    """
