"""Runs steps in CASA, and keeps each one's products in a folder named after its definition."""

import contextlib
import fcntl
import hashlib
import json
import os
import shutil
import sys
from collections.abc import Iterator
from importlib.metadata import version
from pathlib import Path

from harness.inputs import DATA, fingerprint
from harness.steps import IN_CASA, READERS, Step

PRODUCTS = DATA / "conformance/casa"


def key(step: Step) -> str:
    inputs = [[key(source), source.output] for source in step.inputs]
    files = [fingerprint(name) for name in step.parameters["names"]] if step.task in READERS else []
    parts = [version("casatasks"), step.task, step.parameters, inputs, files]
    definition = json.dumps(parts, sort_keys=True, default=lambda other: [key(other), other.output])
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


@contextlib.contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Two runs at once would write the same folder, so the second waits."""
    folder.parent.mkdir(parents=True, exist_ok=True)
    with folder.with_name(f".{folder.name}.lock").open("w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)
        yield


def with_products(parameter: object) -> object:
    if isinstance(parameter, Step):
        return str(casa_product(parameter))
    return [with_products(item) for item in parameter] if isinstance(parameter, list) else parameter


def make(step: Step, folder: Path) -> None:
    inputs = [casa_product(source) for source in step.inputs]
    parameters = {name: with_products(parameter) for name, parameter in step.parameters.items()}
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir()
    with contextlib.chdir(folder), output_to(folder / "casa.log"):
        from harness.casa_tasks import TASKS  # Loading CASA takes seconds, and most runs do not need it.

        (TASKS | IN_CASA)[step.task](*inputs, **parameters)
    (folder / "done").touch()


def casa_product(step: Step) -> Path:
    if step.task == "either":
        return casa_product(step.inputs[1])
    PRODUCTS.mkdir(parents=True, exist_ok=True)
    with output_to(PRODUCTS / "simulate.log"):
        folder = PRODUCTS / key(step)
    with locked(folder):
        if not (folder / "done").exists():
            make(step, folder)
    return (folder / ("out" if step.output is None else f"out.{step.output}")).resolve(strict=True)
