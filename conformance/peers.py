"""Times CASA and WSClean on the benchmark, each route as a whole process.

    casa-python peers.py ROUTE VIS FOLDER

The products and ROUTE.json (seconds, peak memory, bytes written, seconds by task) go to FOLDER. `restart` and
`wsclean` continue from the products of `quickest`, which must have run in the same folder.
"""

import contextlib
import importlib
import json
import os
import resource
import shutil
import subprocess
import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np

FITSPW = "0:0~80;160~239,1:0~80;160~239"
AXIS = dict(restfreq="230.538GHz", outframe="LSRK", start="-30km/s", width="0.35km/s", nchan=200)
CLEAN = dict(specmode="cube", imsize=320, cell="0.12arcsec", weighting="briggs", robust=0.5,
             deconvolver="hogbom", niter=10_000_000, threshold="5mJy", pbcor=True)
LONG_FITSPW = "0:0~40;80~119,1:0~40;80~119"
LONG_AXIS = AXIS | dict(start="-16km/s", width="0.7km/s", nchan=60)
LONG_CLEAN = CLEAN | dict(imsize=2048, cell="0.02arcsec", threshold="3mJy")
MULTISCALE = dict(interpolation="nearest", deconvolver="multiscale", scales=[0, 5, 15], usemask="auto-multithresh")
MOSAIC = dict(interpolation="nearest", gridder="mosaic", cell="0.15arcsec")
SMALL = dict(start="-2km/s", width="0.7km/s", nchan=20, cell="0.15arcsec", threshold="15mJy")
CONTINUUM = dict(specmode="mfs", imsize=320, cell="0.12arcsec", weighting="briggs", robust=0.5, deconvolver="hogbom")

# Seconds after which a route is stopped, so that its time is a lower bound.
LIMITS = dict.fromkeys(("long", "multiscale-line", "mosaic-line"), float(os.environ.get("RECUBE_PEER_LIMIT", 3600)))

seconds_by_task: dict[str, float] = {}


def task(name: str, **parameters: object) -> dict[str, Any]:
    import casatasks

    start = time.perf_counter()
    found = getattr(casatasks, name)(**parameters)
    seconds_by_task[name] = seconds_by_task.get(name, 0.0) + time.perf_counter() - start
    return found


def maps_and_exports(name: str, chans: str, floor: float) -> None:
    task("immoments", imagename=f"{name}.image", moments=[0, 1, 2], chans=chans, includepix=[floor, 100],
         outfile=f"{name}.mom")
    for product, file in (("image.pbcor", "pbcor"), ("mom.integrated", "mom0"), ("mom.weighted_coord", "mom1"),
                          ("mom.weighted_dispersion_coord", "mom2")):
        task("exportfits", imagename=f"{name}.{product}", fitsimage=f"{name}.{file}.fits", overwrite=True)


def as_taught(vis: str, name: str, fitspw: str, imaging: dict[str, Any], chans: str, floor: float) -> None:
    task("split", vis=vis, outputvis=f"{name}.ms", field="Disk", datacolumn="data")
    task("uvcontsub_old", vis=f"{name}.ms", fitspw=fitspw, fitorder=1)
    task("tclean", vis=f"{name}.ms.contsub", imagename=name, **imaging)
    maps_and_exports(name, chans, floor)


def tutorial(vis: str) -> None:
    as_taught(vis, "tutorial", FITSPW, CLEAN | AXIS, "70~130", 0.005)


def long(vis: str) -> None:
    as_taught(vis, "long", LONG_FITSPW, LONG_CLEAN | LONG_AXIS, "15~45", 0.003)


def quickest(vis: str) -> None:
    """The newer uvcontsub needs no split, and tclean is quickest on one window that is already on the cube's grid."""
    task("uvcontsub", vis=vis, outputvis="quickest.line.ms", field="Disk", fitspec=FITSPW, fitorder=1)
    task("mstransform", vis="quickest.line.ms", outputvis="quickest.ms", datacolumn="data", combinespws=True,
         regridms=True, mode="velocity", **AXIS)
    task("tclean", vis="quickest.ms", imagename="quickest", interpolation="nearest", **CLEAN, **AXIS)
    maps_and_exports("quickest", "70~130", 0.005)


def restart(_: str) -> None:
    task("tclean", vis="quickest.ms", imagename="quickest", interpolation="nearest", calcpsf=False, calcres=False,
         **(CLEAN | dict(threshold="3mJy")), **AXIS)


def cleaning(name: str, **changes: object) -> Callable[[str], None]:
    small = ("0:2~17;46~61,1:2~17;46~61", "0~19", 0.015)
    fitspw, chans, floor = small if "small" in name else (FITSPW, "70~130", 0.005)
    return lambda vis: as_taught(vis, name, fitspw, CLEAN | AXIS | changes, chans, floor)


def splitting(name: str, **parameters: object) -> Callable[[str], None]:
    return lambda vis: task("split", vis=vis, outputvis=f"{name}.ms", field="Disk", datacolumn="data", **parameters)


def uvfits(vis: str) -> None:
    task("exportuvfits", vis=vis, fitsfile="uvfits.uvfits", field="Disk", spw="0", datacolumn="data")


def moments(cube: str) -> None:
    task("immoments", imagename=cube, moments=[0, 1, 2], chans="70~130", includepix=[0.005, 100], outfile="moments.mom")
    for product, file in (("integrated", "mom0"), ("weighted_coord", "mom1"), ("weighted_dispersion_coord", "mom2")):
        task("exportfits", imagename=f"moments.mom.{product}", fitsimage=f"moments.{file}.fits", overwrite=True)


def statistics(cube: str) -> None:
    found = task("imstat", imagename=cube)
    Path("statistics.found.json").write_text(json.dumps({name: np.ravel(found[name]).tolist() for name in found}))


def selfcal(vis: str) -> None:
    """The self-calibration guide's steps, as examples/selfcal.ts has them. An automask stands in for drawn masks."""
    from casatools import msmetadata

    own = "selfcal.ms"
    task("split", vis=vis, outputvis=own, field="Disk", datacolumn="data")
    task("flagmanager", vis=own, mode="save", versionname="before_selfcal", merge="replace")
    listing = msmetadata()
    listing.open(own)
    scans = [listing.spwsforscan(scan, obsid=execution) for execution in range(listing.nobservations())
             for scan in listing.scannumbers(obsid=execution)]
    spwmap = [min(int(min(windows)) for windows in scans if window in windows) for window in range(listing.nspw())]
    listing.close()

    def clean(name: str, niter: int) -> None:
        task("tclean", vis=own, imagename=f"selfcal.{name}", niter=niter, nsigma=3.0, usemask="auto-multithresh",
             savemodel="none" if name == "ap" else "modelcolumn", pbcor=name == "ap", **CONTINUUM)
        task("exportfits", imagename=f"selfcal.{name}.image", fitsimage=f"selfcal.{name}.fits", overwrite=True)

    def solve(table: str, **parameters: object) -> None:
        task("gaincal", vis=own, caltable=table, gaintype="T", refant="DA41", combine="spw", minsnr=3.0, minblperant=6,
             **parameters)

    def apply(*tables: str) -> None:
        task("applycal", vis=own, gaintable=list(tables), spwmap=[spwmap] * len(tables), calwt=False, flagbackup=False,
             interp=["linearperobs"] * len(tables))

    clean("p0", 200)
    for name, solint, niter in (("p1", "inf", 500), ("p2", "30.25s", 1000), ("p3", "int", 3000)):
        solve(f"selfcal.{name}.cal", calmode="p", solint=solint)
        apply(f"selfcal.{name}.cal")
        clean(name, niter)
    solve("selfcal.ap.cal", calmode="ap", solint="inf", gaintable=["selfcal.p3.cal"], spwmap=[spwmap], solnorm=True)
    apply("selfcal.p3.cal", "selfcal.ap.cal")
    clean("ap", 10_000)
    task("exportfits", imagename="selfcal.ap.image.pbcor", fitsimage="selfcal.pbcor.fits", overwrite=True)
    task("split", vis=own, outputvis="selfcal.corrected.ms", datacolumn="corrected")


def wsclean_command() -> list[str]:
    return ["wsclean", "-quiet", "-name", "wsclean", "-size", "320", "320", "-scale", "0.12asec", "-weight", "briggs",
            "0.5", "-channels-out", "200", "-niter", "10000000", "-threshold", "0.005", "-mgain", "0.9",
            "-field", "1", "-nwlayers", "1", "-no-update-model-required", "-no-dirty", "quickest.ms"]


ROUTES: dict[str, Callable[[str], None]] = dict(
    tutorial=tutorial, quickest=quickest, restart=restart, long=long, uvfits=uvfits, copy=splitting("copy"),
    select=splitting("select", antenna="0~19&", uvrange=">50m"), channels=splitting("channels", width=8),
    times=splitting("times", timebin="30s"), moments=moments, statistics=statistics, selfcal=selfcal)
ROUTES |= {name: cleaning(name, **changes) for name, changes in {
    "multiscale-small": MULTISCALE | SMALL | dict(imsize=160), "multiscale-line": MULTISCALE,
    "mosaic-small": MOSAIC | SMALL | dict(imsize=240), "mosaic-line": MOSAIC}.items()}


def measuring(route: str, cube: str) -> None:
    """The route `measure-TASK` is the function `peer` of timed/TASK.py, whose imports are not in the task's time.

    A peer that is too slow for the whole cube does a share of it and returns that share, by which its time is divided.
    """
    name = route.removeprefix("measure-")
    peer = importlib.import_module(f"timed.{name}").peer
    os.mkdir(f"{route}.out")
    with contextlib.chdir(f"{route}.out"):
        start = time.perf_counter()
        share = peer(Path(cube)) or 1
        seconds_by_task[name] = (time.perf_counter() - start) / share


def check_wsclean() -> None:
    """It exits happily after imaging nothing, in a tenth of the time."""
    from astropy.io import fits

    ours, casa = fits.getdata("wsclean-0100-image.fits").max(), np.nanmax(fits.getdata("quickest.pbcor.fits")[0, 99])
    if not abs(ours / casa - 1) < 0.2:
        raise SystemExit(f"WSClean's peak is {ours} where CASA's is {casa}")


def bytes_under(paths: list[Path]) -> int:
    return sum(file.stat().st_size for path in paths for file in [path, *path.rglob("*")] if file.is_file())


def time_route(route: str, vis: str) -> None:
    for old in Path().glob(f"{route}[.-]*"):
        shutil.rmtree(old) if old.is_dir() else old.unlink()
    command = wsclean_command() if route == "wsclean" else [sys.executable, __file__, route, vis, ".", "--inner"]
    environment = os.environ | (dict(OPENBLAS_NUM_THREADS="1") if route == "wsclean" else {})
    tasks = Path(f"{route}.tasks.json")
    with open(f"{route}.log", "w") as log:
        start = time.perf_counter()
        try:
            subprocess.run(command, check=True, stdout=log, stderr=log, env=environment, timeout=LIMITS.get(route))
            finished = True
        except subprocess.TimeoutExpired:
            finished = False
        seconds = time.perf_counter() - start
    if route == "wsclean":
        check_wsclean()
    record = dict(seconds=seconds, finished=finished,
                  peakBytes=resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss * 1024,
                  productBytes=bytes_under(list(Path().glob(f"{route}[.-]*"))),
                  tasks=json.loads(tasks.read_text()) if tasks.exists() else {})
    Path(f"{route}.json").write_text(json.dumps(record))


def main() -> None:
    route, vis, folder = sys.argv[1], os.path.abspath(sys.argv[2]), sys.argv[3]
    os.makedirs(folder, exist_ok=True)
    os.chdir(folder)
    if "--inner" in sys.argv:
        measuring(route, vis) if route.startswith("measure-") else ROUTES[route](vis)
        Path(f"{route}.tasks.json").write_text(json.dumps(seconds_by_task))
    else:
        time_route(route, vis)


if __name__ == "__main__":
    main()
