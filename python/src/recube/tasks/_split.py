# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Record, Text
from .._stored import Stored


@task
def split(
    vis: Input,
    *,
    field: Text | Number | List[Text | Number] | None = "",
    spw: Text | Number | List[Text | Number] | Record | None = "",
    scan: Text | Number | List[Text | Number] | None = "",
    intent: Text | Number | List[Text | Number] | None = "",
    antenna: Text | Number | List[Text | Number] | None = "",
    timerange: Text | Number | List[Text | Number] | None = "",
    uvrange: Text | Number | List[Text | Number] | None = "",
    observation: Text | Number | List[Text | Number] | None = "",
    array: Text | Number | List[Text | Number] | None = "",
    correlation: Text | Number | List[Text | Number] | None = "",
    datacolumn: Text | None = "corrected",
    width: Text | Number | List[Text | Number] | None = 1,
    timebin: Text | Number | None = "0s",
    combine: Text | List[Text] | None = "",
    keepflags: Flag | None = True,
    keepmms: Any = True,
) -> Handle[Stored]:
    """
    Selects visibilities, numbers the selected fields and windows from 0, and averages in frequency and time. A
    selection is a view, for which nothing is copied. An average is made when it is first needed, and kept in the cache.

    Parameters
    ----------
    field
        Fields by id or name: `'3'`, `'2~5'`, `'Z_CMa'`, `'NGC*'`. Default: all. Takes text such as 'Z_CMa', or a list
        with one for each file.
    spw
        Windows and their channels, such as `'0,1:10~50'`, or the result of `readContDat` or `findContinuum`. Default:
        all. Takes text such as '0:10~50,1', or a list with one for each file, or the result of readContDat.
    scan
        Scan numbers: `'4,8~12'`. Default: all. Takes text such as '4,8~12', or a list with one for each file.
    intent
        Intents: `'*TARGET*'`. Default: all. Takes text such as '*TARGET*', or a list with one for each file.
    antenna
        Baselines: `'DA41'`, `'DA41&DV*'`, `'!DV03'`, `'*&&&'`. Default: all. Takes text such as 'DA41&DV*', or a list
        with one for each file.
    timerange
        UTC times: `'09:14:00~09:54:00'`, `'>2022/01/21/09:14:00'`. Default: all. Takes text such as
        '09:14:00~09:54:00', or a list with one for each file.
    uvrange
        Distances in the uv plane, in metres unless a unit is given: `'10~300m'`, `'<50klambda'`. Default: all. Takes
        text such as '10~300m', or a list with one for each file.
    observation
        Observation ids: `'0,2~3'`. Default: all. Takes text such as '0,2~3', or a list with one for each file.
    array
        Subarray ids: `'0'`. Default: all. Takes text such as '0', or a list with one for each file.
    correlation
        Correlations: `'XX'`, `'RR,LL'`. Default: all. Takes text such as 'XX,YY', or a list with one for each file.
    datacolumn
        The column that becomes DATA; or `'all'` or `'data,model,corrected'` to keep each as it is. Default:
        `'corrected'`, or DATA if there is none. Takes one of 'corrected', 'data', 'model', 'all',
        'data,model,corrected'.
    width
        How many channels to average: one number, or a list with one for each selected window. Takes a number of
        channels, or a list with one for each window.
    timebin
        The length of a time bin, with its unit: `'30s'`. Default: `'0s'`, for no averaging. Takes a time, such as
        '30s'.
    combine
        What a time bin may cross: `'scan'`, `'state'`, `'field'`, or several joined by commas. Default: none. Takes
        'scan', 'state' or 'field', or several joined by commas.
    keepflags
        Whether to keep the rows in which everything is flagged. Takes True or False.
    keepmms
        Either value will do: the result is a handle, and has no layout on disk. Takes only True or False.
    """
