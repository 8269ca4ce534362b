# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Record, Text
from .._stored import Stored


class UvcontsubResult(Handle[Stored]):
    continuum: Handle[Stored]
    """
    The fit, as visibilities.
    """
    summary: Handle[dict[Any, Any]]
    """
    Counts of the spectra that were fitted, lowered in order and flagged.
    """


@task
def uvcontsub(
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
    correlation: Text | Number | List[Text | Number] | None = "",
    fitspw: Text | Number | List[Text | Number] | Record | None = "",
    excludechans: Flag | None = False,
    fitspec: Any = None,
    fitorder: Number | None = 0,
    datacolumn: Text | None = "",
    solint: Text | Number | None = "int",
    combine: Text | List[Text] | None = "",
    writemodel: Flag | None = False,
    fitmethod: Any = "gsl",
    want_cont: Any = False,
) -> UvcontsubResult:
    """
    Fits a polynomial to the line-free channels of each spectrum and subtracts it, as CASA's `uvcontsub_old` does, or
    with `fitspec` its newer `uvcontsub`. It gives the line visibilities; their `.continuum` is the fit, and their
    `.summary` counts the spectra.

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
    correlation
        Correlations: `'XX'`, `'RR,LL'`. Default: all. Takes text such as 'XX,YY', or a list with one for each file.
    fitspw
        The line-free channels of each window, by its id in the input (`'0:0~80;160~239'`), or a cont.dat. Default: all.
        Takes text such as '0:0~80;160~239', or a list with one for each file, or the result of readContDat.
    excludechans
        Whether `fitspw` lists the channels to leave out of the fit instead. Takes True or False.
    fitspec
        In place of `fitspw`, as in CASA's newer task: text, or fits by field and window. Ids are then kept. Takes text,
        or fits by field.
    fitorder
        The order of the polynomial. Takes a whole number from 0 to 31.
    datacolumn
        The column to fit. Default: CORRECTED_DATA, or DATA if there is none. With `fitspec`, it must be given if there
        are both. Takes one of '', 'corrected', 'data', 'model'.
    solint
        The time that one fit holds for: `'int'`, `'inf'` (a scan), or a time, in seconds if it has no unit. Takes
        'int', 'inf' or a time such as '30s'.
    combine
        The boundaries that a fit may cross: `'spw'`, `'scan'` or both. Default: none. Takes '', 'spw', 'scan' or
        'spw,scan'.
    writemodel
        Whether the result also holds the fit, as its model column. Takes True or False.
    fitmethod
        Either value will do: both stand for the same least squares. Takes only "gsl" or "casacore".
    want_cont
        Either value will do: the fit is always there as `.continuum`, and costs nothing until it is used. Takes only
        False or True.

    Returns
    -------
    continuum
        The fit, as visibilities.
    summary
        Counts of the spectra that were fitted, lowered in order and flagged.
    """
