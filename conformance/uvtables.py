"""exportuvtable: frank reads its file, which holds a real set's numbers, and finds a known disk where it was put."""

import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from frank.geometry import FitGeometryGaussian
from frank.io import load_uvtable

from harness.casa_side import casa_product
from harness.compare import Difference
from harness.inputs import NoPublicDataError
from harness.recube_side import run_recube
from harness.steps import Step, phaseshift, read_vis, task
from harness.uv_table import table_difference, table_of

exportuvtable, simulate = task("exportuvtable"), task("simulate")

OFFSET = {"dRA": 0.4, "dDec": -0.25}
"""In arcsec, east and north."""
CENTRE = (165.466, -34.705)
"""Of `simulate`, in degrees."""


def read_by_frank(vis: Step, folder: Path) -> tuple[np.ndarray, ...]:
    run_recube({"uv.txt": exportuvtable(vis)}, folder / "run", folder / "cache")
    return load_uvtable(str(folder / "run/uv.txt"))


def real_set(folder: Path) -> Iterator[Difference]:
    vis = read_vis("ms/hd142_b9cont_self_tav.ms")
    u, v, data, weights = read_by_frank(vis, folder)
    ours = np.column_stack([u, v, data.real, data.imag, weights])
    yield table_difference(ours, table_of(casa_product(vis), "HD 142527"))


def known_disk(folder: Path) -> Iterator[Difference]:
    dust = simulate(line=False, nchan=2, noise="1mJy", radius="1arcsec")
    ra = CENTRE[0] - OFFSET["dRA"] / 3600 / np.cos(np.radians(CENTRE[1]))
    moved = phaseshift(dust, phasecenter=f"ICRS {ra}deg {CENTRE[1] - OFFSET['dDec'] / 3600}deg")
    geometry = FitGeometryGaussian()
    geometry.fit(*read_by_frank(moved, folder))
    for name, truth in OFFSET.items():
        yield Difference(f"frank's {name}, arcsec", abs(getattr(geometry, name) - truth), 1e-3)


def main() -> None:
    differences: list[Difference] = []
    with tempfile.TemporaryDirectory() as folder:
        differences += known_disk(Path(folder))
        try:
            differences += real_set(Path(folder))
        except NoPublicDataError as error:
            print(f"  skipped: {error}")
    for one in differences:
        print(f"  {'ok' if one.passed else 'FAIL':<6}{one.what:<38}{one.value:>9.2g} of {one.tolerance:g}")
    sys.exit(not all(one.passed for one in differences))


if __name__ == "__main__":
    main()
