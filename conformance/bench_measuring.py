"""For the benchmark's `measure` cases.

    casa-python bench_measuring.py cube                 prints the cube's path, after making it if need be
    casa-python bench_measuring.py TASK OURS THEIRS     compares recube's folder with the peer's, by timed/TASK.py
"""

import importlib
import sys
from pathlib import Path

from harness.measuring_cube import measuring_cube


def main() -> None:
    name, *folders = sys.argv[1:]
    print(measuring_cube() if name == "cube" else importlib.import_module(f"timed.{name}").check(*map(Path, folders)))


if __name__ == "__main__":
    main()
