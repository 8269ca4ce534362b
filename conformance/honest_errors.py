"""Holds stated errors to the scatter of noisy skies: `casa-python honest_errors.py TASK` runs errors/TASK.ts."""

import json
import subprocess
import sys
import tempfile

import numpy as np

from harness.inputs import PROJECT
from harness.measuring import honest


def scatters(task: str) -> dict[str, dict[str, list[float | None]]]:
    entry = f"""import {{ printScatters }} from './conformance/errors-driver.ts'
        import measure from './conformance/errors/{task}.ts'
        await printScatters(measure)"""
    flags = ["--bundle", "--format=esm", "--platform=node", "--packages=external", "--log-level=error"]
    # Within the project, where it finds the packages and the workers.
    with tempfile.NamedTemporaryFile(dir=PROJECT / "dist", prefix=".", suffix=".mjs") as bundle:
        esbuild = [PROJECT / "node_modules/.bin/esbuild", *flags]
        subprocess.run(esbuild, input=entry.encode(), stdout=bundle, cwd=PROJECT, check=True)
        with tempfile.TemporaryDirectory() as folder:
            return json.loads(subprocess.run(["node", bundle.name, folder], stdout=subprocess.PIPE, check=True).stdout)


def main() -> None:
    differences = [
        honest(what, np.array(found["values"], float), np.array(found["errors"], float))
        for what, found in scatters(sys.argv[1]).items()
    ]
    for one in differences:
        print(f"  {'ok' if one.passed else 'FAIL':<6}{one.what:<80}{one.note}")
    sys.exit(not (differences and all(one.passed for one in differences)))


if __name__ == "__main__":
    main()
