# Written by `npm run docs`, from the TypeScript source. Do not edit.
from __future__ import annotations

from typing import Any

from .._declare import task
from .._handle import Handle
from .._hints import Flag, Input, List, Number, Text


@task
def exportpng(
    plot: Input,
    *,
    file: Text,
    overwrite: Flag | None = False,
    range: List[Number | Text] | None = [],
    stretch: Text | None = "linear",
    colormap: Text | None = "auto",
    contours: List[Number | Text] | None = [],
    contourimage: Any = None,
    chans: Text | Number | None = "",
    axes: Text | None = "auto",
    gridcols: Number | None = 0,
    title: Text | None = "",
    xlabel: Text | None = "",
    ylabel: Text | None = "",
    showgui: Any = False,
    plotrange: List[Number] | None = [],
) -> Handle[str]:
    """
    Saves a plot, a measurement, or an image with the parameters of `imview`, as PNG or SVG. The handle's value is the
    file's absolute path.

    Parameters
    ----------
    file
        The file to write, from the current folder. Its ending, `.png` or `.svg`, gives the format. Takes a file's name
        that ends in .png or .svg.
    overwrite
        Whether to replace a file that recube did not write, or that has been changed since. Takes True or False.
    range
        The values at the two ends of the colour bar: numbers, or like `'5mJy'`, `'-10%'` of the peak, `'3sigma'`.
        Default: all. Takes two levels, such as [0, 0.5] or ['-10%', '100%'].
    stretch
        How values map to colours: `'linear'` (the default), `'sqrt'`, `'asinh'`, `'log'` or `'square'`. Takes one of
        'linear', 'sqrt', 'asinh', 'log', 'square'.
    colormap
        The colours. Default: `'auto'`, which is `'blue-red'` for velocities and else `'inferno'`. Takes one of 'auto',
        'inferno', 'magma', 'plasma', 'viridis', 'cividis', 'turbo', 'grey', 'grey-reversed', 'blue-red'.
    contours
        Levels to draw contours at, written as those of `range` are. Default: none. Takes up to 50 levels, such as
        ['3sigma', '50%'].
    contourimage
        The image that the contours are of. Default: the one that is shown. Takes an image.
    chans
        The channels to show, a panel for each: `'30'`, `'20~40^2'`. Default: the brightest, or for plotchannels, the
        line's. Takes channels, such as '20~40' or '20~40^2'.
    axes
        `'world'` or `'offset'` coordinates. Default: `'auto'`, which is world for one panel and offsets for several.
        Takes one of 'auto', 'world', 'offset'.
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
