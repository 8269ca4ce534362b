"""Where the visibilities come from, and where everything large is kept."""

import hashlib
import os
import shutil
import subprocess
import sys
import tempfile
from functools import cache
from pathlib import Path

PROJECT = Path(__file__).resolve().parents[2]
CACHE_HOME = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
DATA = Path(os.environ.get("RECUBE_DATA") or CACHE_HOME / "recube-data").resolve()
PUBLIC = Path(os.environ.get("RECUBE_PUBLIC_DATA") or DATA / "public").resolve()
TINY = PROJECT / "test/fixtures/tiny"
MOVING = {"moving": [], "moving-topocentric": ["--topocentric"]}


class NoPublicDataError(Exception):
    pass


def simulate(preset: str, path: Path) -> None:
    DATA.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=DATA) as scratch:
        draft = Path(scratch, path.name)
        subprocess.run([sys.executable, PROJECT / "conformance/simulate.py", draft, "--preset", preset], check=True)
        shutil.move(f"{draft}.json", f"{path}.json")
        draft.rename(path)


def set_moving(name: str, path: Path) -> None:
    original = locate("small")
    with tempfile.TemporaryDirectory(dir=DATA) as scratch:
        draft = Path(scratch, path.name)
        script = PROJECT / "conformance/ephemeris.py"
        subprocess.run([sys.executable, script, original, draft, *MOVING[name]], check=True)
        draft.rename(path)


def locate(name: str) -> Path:
    if name == "tiny":
        return TINY / "tiny.ms"
    if "/" in name:
        if not (PUBLIC / name).exists():
            raise NoPublicDataError(f"{name} is not in {PUBLIC}; set RECUBE_PUBLIC_DATA")
        return PUBLIC / name
    path = DATA / f"{name}.ms"
    if not path.exists():
        (set_moving if name in MOVING else simulate)(name, path)
    return path


@cache
def fingerprint(name: str) -> str:
    """Of the content, so that a set that is simulated again never meets answers for the old one."""
    path, digest = locate(name), hashlib.sha256()
    for file in [path, *sorted(path.rglob("*"))]:
        if file.is_file() and file.name != "table.lock":
            digest.update(file.read_bytes())
    return digest.hexdigest()
