# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text
from .._stored import Stored


@task
def applycal(
    vis: Input,
    *,
    field: Text | Number | List[Text | Number] | None = "",
    spw: Text | Number | List[Text | Number] | None = "",
    scan: Text | Number | List[Text | Number] | None = "",
    intent: Text | Number | List[Text | Number] | None = "",
    antenna: Text | Number | List[Text | Number] | None = "",
    timerange: Text | Number | List[Text | Number] | None = "",
    uvrange: Text | Number | List[Text | Number] | None = "",
    observation: Text | Number | List[Text | Number] | None = "",
    array: Text | Number | List[Text | Number] | None = "",
    gaintable: Any = [],
    spwmap: List[Number] | List[List[Number] | Number] | None = [],
    interp: Text | List[Text] | None = [],
    gainfield: Text | Number | List[Text | Number] | None = [],
    calwt: Flag | List[Flag] | None = True,
    applymode: Text | None = "",
    flagbackup: Any = True,
    selectdata: Any = True,
    msselect: Any = "",
    parang: Any = False,
    docallib: Any = False,
    callib: Any = "",
) -> Handle[Stored]:
    """
    Visibilities whose CORRECTED_DATA is DATA divided by the tables' gains. As in CASA it always starts again from DATA,
    and what is not selected stays as it was. It is a view: nothing is copied, and the input keeps its flags and
    weights.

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
    gaintable
        The tables to apply: handles, or paths. Default: none. Takes a table from gaincal or readCal, or a list of them.
    spwmap
        For each window of the data, the table's window to take solutions from. One item is for them all. Default: the
        same id. Takes a list of the table's window for each window of the data, such as [0, 0, 2, 2], or one such list
        for each table.
    interp
        `'linear'` or `'nearest'` in time, then any of `'PD'`, `'perobs'` and `'perscan'`. Default: `'linear'`. Takes
        text such as 'linearperobs', or a list with one for each table.
    gainfield
        The table's fields to take solutions from, or `'nearest'` on the sky. Default: all. Takes fields such as '0,2'
        or 'nearest', or a list with one such text for each table.
    calwt
        Whether a table's amplitudes calibrate the weights. A list's last item holds for the tables after it. Takes True
        or False, or a list with one for each table.
    applymode
        `'calflag'` corrects, and flags where a solution failed; `'calonly'` and `'flagonly'` do one of the two;
        `'trial'` only reports. `'calflagstrict'` and `'flagonlystrict'` also flag windows with no solutions. Default:
        as `'calflag'`, but a window with no solutions is refused. Takes one of '', 'calflag', 'calflagstrict',
        'calonly', 'flagonly', 'flagonlystrict', 'trial'.
    flagbackup
        Either value will do: the input keeps its flags. Takes only True or False.
    selectdata
        A selection always counts: leave out its terms instead. Takes only True.
    msselect
        recube has no TaQL: use the other terms of selection. Takes only "".
    parang
        recube does not correct for parallactic angle. Takes only False.
    docallib
        recube reads no cal library: use gaintable, gainfield, interp and spwmap. Takes only False.
    callib
        recube reads no cal library: use gaintable, gainfield, interp and spwmap. Takes only "".
    """
