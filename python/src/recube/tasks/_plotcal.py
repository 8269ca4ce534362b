# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Input, List, Number, Text
from .._stored import Plot


@task
def plotcal(
    table: Input,
    *,
    xaxis: Any = "time",
    yaxis: Text | None = "",
    antenna: Text | Number | List[Text | Number] | None = "",
    field: Text | Number | List[Text | Number] | None = "",
    spw: Text | Number | List[Text | Number] | None = "",
    timerange: Text | Number | List[Text | Number] | None = "",
    iteration: Text | None = "antenna",
    subplot: Number | None = 0,
    gridcols: Number | None = 0,
    title: Text | None = "",
    xlabel: Text | None = "",
    ylabel: Text | None = "",
    showgui: Any = False,
    plotrange: List[Number] | None = [],
) -> Handle[Plot]:
    """
    Plots a calibration table against time, with a panel for each antenna and a cross for each failed solution.

    Parameters
    ----------
    xaxis
        G and T gains are plotted against time. Takes only "time" or "".
    yaxis
        `'phase'`, `'amp'`, `'real'`, `'imag'` or `'snr'`. Default: `''`, which is amplitude unless all amplitudes are
        1. Takes one of '', 'phase', 'amp', 'real', 'imag', 'snr'.
    antenna
        The antennas to draw: `'DA41,DV*'`, `'!DV03'`. Default: all. Takes text such as 'DA41&DV*', or a list with one
        for each file.
    field
        The table's fields, by id or name. Default: all. Takes text such as 'Z_CMa', or a list with one for each file.
    spw
        The table's spectral windows: `'0,2'`. Default: all. Takes text such as '0:10~50,1', or a list with one for each
        file.
    timerange
        UTC times: `'09:14:00~09:54:00'`. Default: all. Takes text such as '09:14:00~09:54:00', or a list with one for
        each file.
    iteration
        `'antenna'` (the default) for a panel each, or `''` for one panel. Takes one of 'antenna', ''.
    subplot
        As in CASA, where 421 is four rows of two. Only the columns count, since all rows go on one page. Takes a whole
        number from 0 to 999.
    gridcols
        How many panels stand side by side. Default: 0, which suits their number. Takes a whole number from 0 to 20.
    title
        The title. Default: one that names the data. Takes text.
    xlabel
        The label of the x axis. Default: the quantity and its unit. Takes text.
    ylabel
        The label of the y axis. Default: the quantity and its unit. Takes text.
    showgui
        A plot opens no window. Save it with exportpng, or use recube view. Takes only False.
    plotrange
        `[xmin, xmax, ymin, ymax]`, in the axes' units. Two equal numbers leave an axis to the data. Default: both.
        Takes four numbers, as in [0, 0, -180, 180].
    """
