"""Makes the MeasurementSet of test/fixtures/tiny: simulate.py's `tiny` preset, in small tiles and with no history.

casa-python tiny_set.py OUT.ms
"""

import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

import casatools

ROWS_PER_TILE = 110
BUCKET_BYTES = 2048


def clear_rows(path: str) -> None:
    table = casatools.table()
    table.open(path, nomodify=False)
    table.removerows(list(range(table.nrows())))
    table.close()


def copy_in_small_tiles(source: str, target: str) -> None:
    """CASA pads each column to a whole tile or bucket, which would be most of so small a set."""
    table = casatools.table()
    table.open(source)
    managers = table.getdminfo()
    for manager in managers.values():
        if manager["TYPE"].startswith("Tiled"):
            cubes = list(manager["SPEC"]["HYPERCUBES"].values())
            cell = list(cubes[-1]["CellShape"]) if cubes else [1]
            manager["SPEC"] = {"DEFAULTTILESHAPE": [*map(int, cell), ROWS_PER_TILE]}
        else:
            manager["SPEC"] = {"BUCKETSIZE": BUCKET_BYTES}
    table.copy(target, deep=True, valuecopy=True, dminfo=managers).close()
    table.close()


def main() -> None:
    target = Path(sys.argv[1])
    with tempfile.TemporaryDirectory() as scratch:
        whole = f"{scratch}/tiny.ms"
        simulate = Path(__file__).with_name("simulate.py")
        subprocess.run([sys.executable, simulate, whole, "--preset", "tiny"], check=True)
        for subtable in ("HISTORY", "POINTING"):
            clear_rows(f"{whole}/{subtable}")
        shutil.rmtree(target, ignore_errors=True)
        copy_in_small_tiles(whole, str(target))


if __name__ == "__main__":
    main()
