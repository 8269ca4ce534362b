import json
from pathlib import Path

import casatasks

from harness.casa_tasks import write_value
from harness.measuring import passed
from harness.source_fits import fit_differences


def peer(cube: Path) -> None:
    write_value(casatasks.imfit(str(cube), box="400,30,480,110"), "fit.json")


def check(ours: Path, theirs: Path) -> str:
    differences = fit_differences(*(json.loads((folder / "fit.json").read_text()) for folder in (ours, theirs)))
    return passed({one.what: one for one in sorted(differences, key=lambda one: one.value)}.values())
