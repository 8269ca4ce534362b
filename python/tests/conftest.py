import os
import subprocess
import sys
from pathlib import Path

import pytest

import recube as rc
from recube._process import find_command

os.environ.setdefault("RECUBE_COMMAND", str(Path(__file__).parents[2] / "dist/cli.js"))
os.environ.pop("RECUBE_CACHE", None)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return tmp_path


@pytest.fixture
def cube():
    """Five planes of 32 x 24 pixels, each with its own beam."""
    vis = rc.simulate(antennas=12, scans=6, nchan=5, width="2km/s", noise="20mJy")
    return rc.tclean(vis, specmode="cube", imsize=[32, 24], cell="0.3arcsec", niter=rc.param("niter", 0))


@pytest.fixture
def command():
    """Runs the command, and gives what it prints."""
    return lambda *words: subprocess.run([*find_command(), *words], check=True, capture_output=True, text=True).stdout


@pytest.fixture
def script(folder):
    """Starts another interpreter on this source."""
    started = []

    def start(source, **environment):
        (folder / "script.py").write_text(f"import recube as rc\n{source}")
        pipes = {name: subprocess.PIPE for name in ("stdin", "stdout", "stderr")}
        words = [sys.executable, "-u", "script.py"]
        started.append(
            subprocess.Popen(words, text=True, env=os.environ | environment, start_new_session=True, **pipes)
        )
        return started[-1]

    yield start
    for process in started:
        with process:
            process.kill()
