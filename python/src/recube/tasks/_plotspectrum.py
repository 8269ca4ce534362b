# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Input, List, Number, Text
from .._stored import Plot


@task
def plotspectrum(
    spectrum: Input,
    *,
    xaxis: Text | None = "",
    gridcols: Number | None = 0,
    title: Text | None = "",
    xlabel: Text | None = "",
    ylabel: Text | None = "",
    showgui: Any = False,
    plotrange: List[Number] | None = [],
) -> Handle[Plot]:
    """
    Plots a spectrum: a whole cube's, specflux's, or that in which a search found the line-free channels, which are
    shaded.

    Parameters
    ----------
    xaxis
        `'velocity'`, `'frequency'` or `'channel'`. Default: `''`, the one that suits the spectrum. Takes one of '',
        'velocity', 'frequency', 'channel'.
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
