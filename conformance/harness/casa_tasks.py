"""How CASA does each step. Each function leaves its outputs, or links to them, in the current folder.

The main output is named `out`, and any other `out.NAME`. An input is the path of an earlier step's output.
"""

import json
import os
import shutil
from collections.abc import Callable
from pathlib import Path

import casatasks

from harness.inputs import locate

MOMENT_SUFFIXES = {
    -1: "average",
    0: "integrated",
    1: "weighted_coord",
    2: "weighted_dispersion_coord",
    3: "median",
    4: "median_coord",
    5: "standard_deviation",
    6: "rms",
    7: "abs_mean_dev",
    8: "maximum",
    9: "maximum_coord",
    10: "minimum",
    11: "minimum_coord",
}


def read_vis(names: list[str], importer: str = "importuvfits") -> None:
    """Works on copies, since CASA writes a lock and its history into whatever it opens."""
    copies = ["out"] if len(names) == 1 else [f"out/{index}.part" for index in range(len(names))]
    for name, copy in zip(names, copies, strict=True):
        source = locate(name)
        Path(copy).parent.mkdir(exist_ok=True)
        if source.is_file():
            getattr(casatasks, importer)(str(source), copy)
            continue
        shutil.copytree(source, copy, copy_function=shutil.copyfile)
        for folder, _, _ in os.walk(copy):
            os.chmod(folder, 0o755)


def with_outputvis(name: str) -> Callable[..., None]:
    def run(vis: Path, **parameters: object) -> None:
        getattr(casatasks, name)(str(vis), outputvis="out", **parameters)

    return run


def in_place(name: str) -> Callable[..., None]:
    """For a task that changes its input. What it returns becomes the output `summary`."""

    def run(vis: Path, **parameters: object) -> None:
        shutil.copytree(vis, "out")
        write_value(getattr(casatasks, name)("out", **parameters), "out.summary")

    return run


def write_value(value: object, file: str) -> None:
    Path(file).write_text(json.dumps(value, default=lambda array: array.tolist()))


def flagdata(vis: Path, **parameters: object) -> None:
    if parameters.get("mode") == "summary":
        write_value(casatasks.flagdata(str(vis), **parameters), "out")
    else:
        in_place("flagdata")(vis, flagbackup=False, **parameters)


def concat(*sets: Path, **parameters: object) -> None:
    files = [part for vis in sets for part in sorted(vis.glob("*.part")) or [vis]]
    casatasks.concat([str(file) for file in files], concatvis="out", **parameters)


def uvcontsub(vis: Path, **parameters: object) -> None:
    if "fitspec" in parameters:
        with_outputvis("uvcontsub")(vis, **parameters)
        return
    shutil.copytree(vis, "in")  # The task writes beside its input.
    casatasks.uvcontsub_old("in", want_cont=True, **parameters)
    shutil.rmtree("in")
    os.symlink("in.contsub", "out")
    os.symlink("in.cont", "out.continuum")


def tclean(vis: Path, **parameters: object) -> None:
    files = [str(part) for part in sorted(vis.glob("*.part"))] or str(vis)
    casatasks.tclean(files, imagename="out", **{"pbcor": True} | parameters)
    for first_term in sorted(Path().glob("out.*.tt0*")):
        os.symlink(first_term, first_term.name.replace(".tt0", ""))
    os.symlink("out.alpha.error", "out.alphaError")
    os.symlink("out.image.pbcor", "out.pbcor")
    if not parameters.get("niter"):
        os.symlink("out.image", "out.dirty")


def immoments(image: Path, moments: list[int], **parameters: object) -> None:
    casatasks.immoments(str(image), moments=moments, outfile="map", **parameters)
    for moment in moments:
        os.symlink("map" if len(moments) == 1 else f"map.{MOMENT_SUFFIXES[moment]}", f"out.{moment}")


def exportfits(image: Path, **parameters: object) -> None:
    casatasks.exportfits(str(image), "out", history=False, **parameters)


TASKS: dict[str, Callable[..., None]] = {
    "readVis": read_vis,
    "readImage": lambda names: read_vis(names, "importfits"),
    **{name: with_outputvis(name) for name in ("split", "mstransform", "hanningsmooth", "phaseshift")},
    **{name: in_place(name) for name in ("statwt", "initweights")},
    "cvel": with_outputvis("cvel2"),
    "flagdata": flagdata,
    "concat": concat,
    "uvcontsub": uvcontsub,
    "tclean": tclean,
    "immoments": immoments,
    "exportfits": exportfits,
    **dict.fromkeys(("exportms", "exportjson"), lambda product: os.symlink(product, "out")),
}
