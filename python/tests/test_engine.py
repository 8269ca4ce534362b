"""The life of the engine's process."""

import multiprocessing
import os
import signal
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import recube as rc
from recube import _engine

NODES = """
import { defineNode } from 'recube'
export const spin = defineNode({ name: 'spin', cached: false, run() { console.log('busy'); for (;;); } })
export const wait = defineNode({ name: 'wait', cached: false, run: () => new Promise(() => console.log('busy')) })
export const die = defineNode({ name: 'die', cached: false, run: () => process.kill(process.pid, 'SIGKILL') })
"""

INTERRUPTED = """
from recube import _engine
graph = rc.load("nodes.ts")
dirty = rc.tclean(rc.simulate(antennas=8, scans=2, nchan=2), imsize=16, cell="0.3arcsec").dirty
first = _engine._process
try:
    graph.{node}(dirty).compute()
except KeyboardInterrupt:
    print(rc.run(dirty).stages["dirty"]["computed"], _engine._process is first)
"""


def engine_pid():
    rc.param("start", 1).compute()
    return _engine._process._child.pid


def has_ended(pid):
    for _ in range(600):
        try:
            if Path(f"/proc/{pid}/stat").read_text().rsplit(")")[-1].split()[0] == "Z":
                return True
        except OSError:
            return True
        time.sleep(0.05)
    return False


@pytest.mark.parametrize(("node", "keeps_engine"), [("wait", True), ("spin", False)])
def test_ctrl_c_stops_the_run_and_keeps_its_work(script, node, keeps_engine):
    Path("nodes.ts").write_text(NODES)
    process = script(INTERRUPTED.format(node=node))
    assert "busy\n" in process.stderr
    os.killpg(process.pid, signal.SIGINT)
    assert process.communicate()[0] == f"0 {keeps_engine}\n"


def test_one_engine_serves_until_it_dies_and_results_outlive_it(cube):
    image, first = cube.dirty.compute(), engine_pid()
    assert engine_pid() == first
    os.kill(first, signal.SIGKILL)
    assert image[0].shape == (24, 32)
    assert engine_pid() != first

    Path("nodes.ts").write_text(NODES)
    graph = rc.load("nodes.ts")
    with pytest.raises(rc.RunError, match="ended with the signal 9"):
        graph.die().compute()
    assert rc.run(cube.dirty).stages["dirty"]["computed"] == 0


@pytest.mark.parametrize("ending", ["", "rc.load('nodes.ts').wait().compute()"], ids=["exit", "kill"])
def test_the_engine_ends_with_the_interpreter(script, ending):
    Path("nodes.ts").write_text(NODES)
    process = script(f"rc.param('a', 1).compute(); print(rc._engine._process._child.pid)\n{ending}")
    pid = int(process.stdout.readline())
    if ending:
        assert "busy\n" in process.stderr
        process.kill()
    else:
        assert process.communicate()[1] == ""
    assert has_ended(pid)


def doubled(number):
    return rc.param("number", 2 * number).compute(), engine_pid()


@pytest.mark.filterwarnings("ignore:.*fork")
def test_threads_share_the_engine_and_forked_processes_do_not():
    own = engine_pid()
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(doubled, range(8))) == [(2 * number, own) for number in range(8)]
    with multiprocessing.get_context("fork").Pool(1) as pool:
        value, other = pool.apply(doubled, (2,))
    assert value == 4 and other != own == engine_pid()
    assert has_ended(other)


def test_the_cache_follows_the_option_the_variable_and_the_folder(folder, monkeypatch):
    handle = rc.param("a", 1)
    handle.compute()
    monkeypatch.setenv("RECUBE_CACHE", "named")
    handle.compute()
    handle.compute(cache=Path("given"))
    assert {path.parent.name for path in folder.glob("*/cache.mdb")} == {".recube", "named", "given"}


@pytest.mark.parametrize(
    ("body", "said"),
    [
        (None, "recube is not on the path"),
        ("echo 'recube 9.0.0, protocol 1'; cat >/dev/null", "It said: recube 9.0.0"),
        ("echo \"error: unknown command '$1'\" >&2; exit 2", "It said: error: unknown command 'engine'"),
    ],
)
def test_a_missing_command_or_another_version_says_how_to_install_it(script, folder, body, said):
    if body:
        (folder / "recube").write_text(f"#!/bin/sh\nPATH=/bin:/usr/bin\n{body}\n")
        (folder / "recube").chmod(0o755)
    errors = script("rc.param('a', 1).compute()", RECUBE_COMMAND="", PATH=str(folder)).communicate()[1]
    assert "recube.RunError" in errors and said in errors
    assert f"npm install --global ./recube-{rc.__version__}.tgz" in errors


def test_progress_bars_are_shown_unless_turned_off(cube, capsys, monkeypatch):
    monkeypatch.setattr("recube._progress.DELAY_SECONDS", 0)
    cube.dirty.compute(progress=False, cache="one")
    assert capsys.readouterr().err == ""
    cube.dirty.compute(cache="two")
    assert "0/5" in capsys.readouterr().err
