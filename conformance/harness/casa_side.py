"""Runs steps in CASA, and keeps each one's products in a folder named after its definition."""

import contextlib
import hashlib
import json
import os
import shutil
import sys
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from harness.inputs import DATA, fingerprint
from harness.steps import Step

PRODUCTS = DATA / "conformance/casa"


def key(step: Step) -> str:
    inputs = [[key(source), source.output] for source in step.inputs]
    files = [fingerprint(name) for name in step.parameters["names"]] if step.task == "readVis" else []
    definition = json.dumps([version("casatasks"), step.task, step.parameters, inputs, files], sort_keys=True)
    return f"{step.task}-{hashlib.sha256(definition.encode()).hexdigest()[:16]}"


@contextlib.contextmanager
def output_to(log: Path) -> Iterator[None]:
    """CASA's C++ writes straight to the file descriptors."""
    sys.stdout.flush()
    saved = {descriptor: os.dup(descriptor) for descriptor in (1, 2)}
    with log.open("a") as file:
        for descriptor in saved:
            os.dup2(file.fileno(), descriptor)
    try:
        yield
    finally:
        sys.stdout.flush()
        for descriptor, original in saved.items():
            os.dup2(original, descriptor)
            os.close(original)


def casa_product(step: Step) -> Path:
    PRODUCTS.mkdir(parents=True, exist_ok=True)
    with output_to(PRODUCTS / "simulate.log"):
        folder = PRODUCTS / key(step)
    if not (folder / "done").exists():
        inputs = [casa_product(source) for source in step.inputs]
        shutil.rmtree(folder, ignore_errors=True)
        folder.mkdir()
        with contextlib.chdir(folder), output_to(folder / "casa.log"):
            from harness.casa_tasks import TASKS  # Loading CASA takes seconds, and most runs do not need it.

            TASKS[step.task](*inputs, **step.parameters)
        (folder / "done").touch()
    return (folder / ("out" if step.output is None else f"out.{step.output}")).resolve(strict=True)
