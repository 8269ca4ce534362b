"""Draws recube's images beside CASA's, for the faults that an eye finds sooner than a tolerance."""

from pathlib import Path

import numpy as np
from matplotlib.figure import Figure

from harness.case import Images


def draw(products: tuple[str, ...], ours: Images, casa: Images, file: Path) -> None:
    """One row for each product, at CASA's brightest plane."""
    figure = Figure(figsize=(13, 3.6 * len(products)), layout="constrained")
    for product, row in zip(products, figure.subplots(len(products), 3, squeeze=False), strict=True):
        plane = np.nan_to_num(casa[product].planes).max(axis=(1, 2)).argmax()
        mine, theirs = ours[product].planes[plane], casa[product].planes[plane]
        scale = {"vmin": np.nanmin(theirs), "vmax": np.nanmax(theirs)}
        scale["cmap"] = "RdBu_r" if product == "moment1" else "inferno"
        panels = {"recube": (mine, scale), "CASA": (theirs, scale), "recube - CASA": (mine - theirs, {})}
        for axes, (title, (pixels, style)) in zip(row, panels.items(), strict=True):
            axes.set_title(f"{product}, plane {plane}: {title}")
            figure.colorbar(axes.imshow(pixels, origin="lower", **style), label=casa[product].header.get("BUNIT"))
    file.parent.mkdir(parents=True, exist_ok=True)
    figure.savefig(file, dpi=80)
