"""Writes steps as a graph file, and runs it with the built command."""

import json
import shutil
import subprocess
from pathlib import Path

from harness.casa_side import casa_product
from harness.inputs import PROJECT, locate
from harness.steps import READERS, Step

FILE_PARAMETERS = {"exportfits": "fitsimage", "exportms": "outputvis", "exportcal": "caltable"}


def graph_text(exports: dict[str, Step]) -> str:
    """`exports` maps the name of each file to the step that exports it."""
    variables: dict[str, str] = {}
    tasks = {step.task for step in exports.values()}

    def value(parameter: object) -> str:
        if isinstance(parameter, Step):
            return handle(parameter)
        if isinstance(parameter, list):
            return f"[{', '.join(map(value, parameter))}]"
        if isinstance(parameter, dict):
            return f"{{ {', '.join(f'{json.dumps(name)}: {value(entry)}' for name, entry in parameter.items())} }}"
        return json.dumps(parameter)

    def handle(step: Step) -> str:
        if step.task == "fromCasa":
            tasks.add(step.parameters["reader"])
            return f"{step.parameters['reader']}({json.dumps(str(casa_product(step)))})"
        if step.task == "either":
            return handle(step.inputs[0])
        tasks.add(step.task)
        if step.task in READERS:
            paths = [str(locate(name)) for name in step.parameters["names"]]
            arguments = [paths if len(paths) > 1 else paths[0]]
        elif step.task == "predict":
            arguments = [*step.inputs, step.parameters["model"]]
        elif len(step.inputs) > 1:
            arguments = [list(step.inputs), step.parameters]
        else:
            arguments = [*step.inputs, step.parameters]
        call = f"{step.task}({', '.join(map(value, arguments))})"
        variable = variables.setdefault(call, f"{step.task}{len(variables)}")
        parts = [] if step.output is None else str(step.output).split(".")
        return variable + "".join(f"[{json.dumps(part)}]" for part in parts)

    def named(step: Step, file: str) -> dict[str, str]:
        return {FILE_PARAMETERS.get(step.task, "file"): file}

    targets = [
        f"  {step.task}({handle(step.inputs[0])}, {value(step.parameters | named(step, file))}),"
        for file, step in exports.items()
    ]
    declarations = [f"const {variable} = {call}" for call, variable in variables.items()]
    imports = f"import {{ {', '.join(sorted(tasks))} }} from 'recube'"
    return "\n".join([imports, *declarations, "export default [", *targets, "]", ""])


def run_recube(exports: dict[str, Step], folder: Path, cache: Path) -> None:
    shutil.rmtree(folder, ignore_errors=True)
    folder.mkdir(parents=True)
    (folder / "graph.ts").write_text(graph_text(exports))
    command = ["node", PROJECT / "dist/cli.js", "run", folder / "graph.ts", "--cache", cache]
    run = subprocess.run(command, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, check=False)
    (folder / "recube.log").write_text(run.stdout)
    if run.returncode:
        raise RuntimeError(f"recube exited with {run.returncode}: {run.stdout[-800:].strip()}")
