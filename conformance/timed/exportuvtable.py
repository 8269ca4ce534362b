from pathlib import Path

import numpy as np

from harness.measuring import passed
from harness.uv_table import table_difference, table_of


def peer(vis: Path) -> None:
    np.savetxt("uv.txt", table_of(vis, "Disk", slice(24)), fmt="%.8e")


def check(ours: Path, theirs: Path) -> str:
    return passed([table_difference(*(np.loadtxt(folder / "uv.txt") for folder in (ours, theirs)))])
