"""Has CASA solve the tiny set, and writes the tables and what they hold into test/fixtures/tiny/gains."""

import json
import shutil

import numpy as np

from harness.casa_side import casa_product
from harness.inputs import TINY
from harness.steps import read_vis
from harness.tables import gaincal, read_table

TABLES = {
    "g": {"scan": "1,2,7,8", "refant": "0"},
    "t": {"scan": "7,8", "gaintype": "T", "calmode": "p", "refant": "15", "minsnr": 0},
}


def main() -> None:
    folder = TINY / "gains"
    shutil.rmtree(folder, ignore_errors=True)
    for name, parameters in TABLES.items():
        path = folder / f"{name}.cal"
        shutil.copytree(casa_product(gaincal(read_vis("tiny"), **parameters)), path)
        columns = read_table(path).columns
        gains = columns.pop("CPARAM").astype(complex)
        columns |= {"amplitude": np.abs(gains), "phase": np.angle(gains, deg=True)}
        text = json.dumps({column: values.tolist() for column, values in columns.items()}, separators=(",", ":"))
        (folder / f"{name}.json").write_text(text + "\n")
    for lock in folder.rglob("table.lock"):
        lock.unlink()


if __name__ == "__main__":
    main()
