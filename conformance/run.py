"""Runs CASA beside recube, and prints each difference against its tolerance. Exits with 1 if any exceeds it."""

import argparse
import importlib
import json
import pkgutil
import subprocess
import sys
import tempfile
from pathlib import Path

import cases
from harness.casa_side import casa_product, locked
from harness.case import Case
from harness.compare import Difference
from harness.fits_image import read_image
from harness.inputs import DATA, NoPublicDataError
from harness.pictures import draw
from harness.recube_side import run_recube
from harness.steps import Step
from harness.tables import read_table
from harness.visibilities import read_set

RESULTS = DATA / "conformance"
STAND_ALONE_CHECKS = (
    "reading", "reading_images", "images", "listing", "exporting", "uvfits", "self_calibrating", "converting",
    "uvtables",
)


def all_cases() -> list[Case]:
    modules = [importlib.import_module(f"cases.{module.name}") for module in pkgutil.iter_modules(cases.__path__)]
    return [case for module in modules for case in module.CASES]


def all_scripts() -> dict[str, list[Path | str]]:
    """The checks that are programs of their own, each with its arguments."""
    here = Path(__file__).parent
    tasks = sorted(file.stem for file in here.glob("errors/*.ts"))
    errors = {f"errors-{task}": [here / "honest_errors.py", task] for task in tasks}
    return {name: [here / f"{name}.py"] for name in STAND_ALONE_CHECKS} | errors


def read_product(step: Step, path: Path) -> object:
    if step.task == "exportjson":
        return json.loads(path.read_text())
    if step.task == "exportcal":
        return read_table(path)
    return read_set(path) if step.task == "exportms" else read_image(path)


def measure(case: Case, cache: Path) -> list[Difference]:
    casa = {name: read_product(step, casa_product(step)) for name, step in case.exports.items()}
    folder = RESULTS / "recube" / case.name
    files = {name: f"{name}.{step.task.removeprefix('export')}" for name, step in case.exports.items()}
    with locked(folder):
        run_recube({files[name]: step for name, step in case.exports.items()}, folder, cache)
        ours = {name: read_product(step, folder / files[name]) for name, step in case.exports.items()}
    for name in (name for name, step in case.exports.items() if step.task == "exportfits"):
        mine, theirs = (side[name].wcs.pixel_shape for side in (ours, casa))
        if mine != theirs:
            return [Difference("shapes that differ", 1, 0, f"{name} is {mine}, CASA's {theirs}")]
    if case.pictures:
        draw(case.pictures, ours, casa, RESULTS / "pictures" / f"{case.name}.png")
    return list(case.judge(ours, casa))


def show(difference: Difference, remark: str) -> None:
    verdict = "ok" if difference.passed else "FAIL"
    figures = f"{difference.value:>9.2g} of {difference.tolerance:<6g}"
    print(f"  {verdict:<6}{difference.what:<38}{figures} {remark}".rstrip())


def worst_of_each(differences: list[tuple[str, Difference]]) -> list[tuple[str, Difference]]:
    worst: dict[str, tuple[str, Difference]] = {}
    for name, difference in differences:
        _, held = worst.setdefault(difference.what, (name, difference))
        if (not difference.passed, difference.value) > (not held.passed, held.value):
            worst[difference.what] = (name, difference)
    return list(worst.values())


def run_cases(chosen: list[Case], outcomes: dict[str, str]) -> None:
    measured: list[tuple[str, Difference]] = []
    # One cache serves every case, so a result that is wrongly reused shows; it starts empty, so none is an old build's.
    with tempfile.TemporaryDirectory() as cache:
        for case in chosen:
            print(case.name, flush=True)
            try:
                differences = [(case.name, difference) for difference in measure(case, Path(cache))]
            except NoPublicDataError as error:
                outcomes[case.name] = "skipped"
                print(f"  skipped: {error}")
                continue
            except Exception as error:  # One case that cannot run must not hide the others' results.
                outcomes[case.name] = "failed"
                print(f"  FAIL {type(error).__name__}: {error}")
                continue
            for _, difference in worst_of_each(differences):
                show(difference, "" if difference.passed else difference.note)
            outcomes[case.name] = "passed" if all(difference.passed for _, difference in differences) else "failed"
            measured += differences
    if measured:
        print("\nThe worst of each")
    for name, difference in worst_of_each(measured):
        show(difference, name if difference.value else "")


def main() -> None:
    parser = argparse.ArgumentParser(prog="npm run conformance --", description=__doc__)
    parser.add_argument("words", nargs="*", help="run only the cases whose names hold one of these")
    parser.add_argument("--list", action="store_true", help="print the names and stop")
    options = parser.parse_args()

    def wanted(name: str) -> bool:
        return not options.words or any(word in name for word in options.words)

    chosen = [case for case in all_cases() if wanted(case.name)]
    scripts = {name: command for name, command in all_scripts().items() if wanted(name)}
    if not chosen and not scripts:
        parser.error(f"no case's name holds {' or '.join(options.words)}; --list prints them")
    if options.list:
        print(*(case.name for case in chosen), *scripts, sep="\n")
        return
    outcomes: dict[str, str] = {}
    run_cases(chosen, outcomes)
    for name, command in scripts.items():
        print(f"\n{name}", flush=True)
        outcomes[name] = "failed" if subprocess.run([sys.executable, *command]).returncode else "passed"
    print()
    for outcome in ("passed", "skipped", "failed"):
        names = [name for name in outcomes if outcomes[name] == outcome]
        print(f"{len(names)} {outcome}", *([] if outcome == "passed" else names))
    sys.exit("failed" in outcomes.values())


if __name__ == "__main__":
    main()
