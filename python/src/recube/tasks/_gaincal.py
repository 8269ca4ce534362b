# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Record, Text
from .._stored import Stored


class GaincalResult(Handle[Stored]):
    summary: Handle[dict[Any, Any]]
    """
    Counts of the solutions, and the share of the data that the failed ones would flag.
    """


@task
def gaincal(
    vis: Input,
    *,
    model: Any = "",
    smodel: Any = [],
    field: Text | Number | List[Text | Number] | None = "",
    spw: Text | Number | List[Text | Number] | Record | None = "",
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
    gaintype: Text | None = "G",
    calmode: Text | None = "ap",
    solint: Text | Number | None = "inf",
    combine: Text | List[Text] | None = "",
    refant: Text | Number | List[Text | Number] | None = "",
    refantmode: Text | None = "flex",
    minsnr: Number | None = 3,
    minblperant: Number | None = 4,
    solnorm: Flag | None = False,
    normtype: Text | None = "mean",
    corrdepflags: Flag | None = False,
    selectdata: Any = True,
    msselect: Any = "",
    preavg: Any = -1,
    solmode: Any = "",
    rmsthresh: Any = [],
    append: Any = False,
    docallib: Any = False,
    callib: Any = "",
    parang: Any = False,
) -> GaincalResult:
    """
    Solves for the antenna gains that take a model to DATA. `.summary` counts the solutions, and what they would flag.

    Parameters
    ----------
    model
        A clean's result or its `.model`, or a point source such as `{'flux': '1.2Jy'}`. Default: MODEL_DATA. Takes a
        model.
    smodel
        CASA's way to give a point source at the phase centre: `[I, Q, U, V]` in Jy. Takes a list such as [1, 0, 0, 0].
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
    gaintype
        `'G'` has a gain for each hand, and `'T'` one for both. Takes one of 'G', 'T'.
    calmode
        Phases (`'p'`), amplitudes (`'a'`) or both. Takes one of 'ap', 'p', 'a'.
    solint
        `'inf'` for each scan, `'int'` for each integration, or a time such as `'30s'`. Takes 'inf', 'int' or a time
        such as '30s'.
    combine
        What an interval may reach across: any of `'spw,scan,field,obs'`. Default: nothing. Takes text such as
        'spw,scan'.
    refant
        Reference antennas, in order of preference: `'DV09,DA41'`. Default: the one with the most solutions. Takes
        antennas such as 'DV09,DA41', or a list of them.
    refantmode
        Where the reference has no solution, `'flex'` takes another and `'strict'` flags the interval. Takes one of
        'flex', 'strict'.
    minsnr
        Solutions whose signal-to-noise ratio is no higher are flagged. Takes a number, at least 0.
    minblperant
        An antenna with fewer baselines gets no solution. Takes a whole number, at least 0.
    solnorm
        Whether to scale each window's amplitudes to 1, so that the table leaves the flux alone. Takes True or False.
    normtype
        What `solnorm` sets to 1: the `'mean'` or the `'median'` of the squared amplitudes. Takes one of 'mean',
        'median'.
    corrdepflags
        Whether a correlation is used although another of its channel is flagged. Takes True or False.
    selectdata
        To solve from all the data, leave out the selection. Takes only True.
    msselect
        recube has no TaQL. Use the other selection parameters. Takes only "".
    preavg
        recube averages the data over the whole of solint. Takes only -1.
    solmode
        recube solves only by plain least squares. Takes only "".
    rmsthresh
        recube solves only by plain least squares. Takes only [].
    append
        A table never changes. Give applycal a list of tables. Takes only False.
    docallib
        recube reads no calibration libraries. Use gaintable. Takes only False.
    callib
        recube reads no calibration libraries. Use gaintable. Takes only "".
    parang
        recube does not correct for the parallactic angle. Takes only False.

    Returns
    -------
    summary
        Counts of the solutions, and the share of the data that the failed ones would flag.
    """
