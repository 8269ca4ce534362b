"""Compares the facts of recube's listobs and vishead with CASA's.

    casa-python listing.py [NAME ...]

With no name it takes some simulated sets and the public ones from ALMA and the VLA.
"""

import json
import shutil
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from datetime import datetime
from pathlib import Path
from typing import Any

import numpy as np
from casatasks import listobs, vishead
from casatools import msmetadata

from harness.inputs import PROJECT, NoPublicDataError, locate

PUBLIC = ("alma_X5707", "antennae_all_fields", "co65", "hd142_b9cont_self_tav", "mssel_test_small",
          "vla_day2_TDEM0003_1src_1spw", "vla_multi_1")
NAMES = ("tiny", "windows", "fields", *(f"ms/{name}.ms" for name in PUBLIC))
# recube rounds times to a millisecond.
SECONDS = 2e-3
MJD_OF_1970 = 40587

# What is compared, recube's value, CASA's, and the tolerance; without one they must be equal.
Fact = tuple[str, Any, Any, float | None]


def recube(*words: str | Path) -> dict[str, Any]:
    done = subprocess.run(["node", PROJECT / "dist/cli.js", *words, "--json"], capture_output=True, check=True)
    return json.loads(done.stdout)


def period_facts(what: str, ours: dict[str, Any], casa: dict[str, Any]) -> Iterator[Fact]:
    for name, key in (("begin", "BeginTime"), ("end", "EndTime")):
        seconds = datetime.fromisoformat(ours[name].replace("Z", "+00:00")).timestamp()
        yield f"{what} {name}", seconds, (casa[key] - MJD_OF_1970) * 86400, SECONDS


def listobs_facts(ours: dict[str, Any], casa: dict[str, Any]) -> Iterator[Fact]:
    yield "rows", ours["rows"], casa["numrecords"], None
    yield from period_facts("whole", ours, casa)
    fields = sorted(int(key[6:]) for key in casa if key.startswith("field_"))
    yield "fields", [field["id"] for field in ours["fields"]], fields, None
    for field in ours["fields"]:
        theirs = casa[f"field_{field['id']}"]
        place = theirs["direction"]
        yield "field", [field[key] for key in ("name", "code", "frame")], \
            [theirs["name"], theirs["code"], place["refer"]], None
        degrees = np.degrees([place["m0"]["value"], place["m1"]["value"]])
        yield "direction", [field["ra"], field["dec"]], [degrees[0] % 360, degrees[1]], 1e-9
    numbers = sorted(int(key[5:]) for key in casa if key.startswith("scan_"))
    yield "scans", sorted({scan["scan"] for scan in ours["scans"]}), numbers, None
    for number in numbers:
        for theirs in casa[f"scan_{number}"].values():
            # CASA's record keeps only the last observation that has a scan of this number.
            scan = [one for one in ours["scans"] if (one["scan"], one["field"]) == (number, theirs["FieldId"])][-1]
            yield f"scan {number}", [scan["rows"], scan["spws"]], [theirs["nRow"], theirs["SpwIds"].tolist()], None
            yield from period_facts(f"scan {number}", scan, theirs)


def table_facts(ours: dict[str, Any], tool: Any) -> Iterator[Fact]:
    """What CASA's listobs prints but does not return."""
    scans = [dict(scan=scan["scan"], obsid=scan["observation"], arrayid=scan["array"]) for scan in ours["scans"]]
    for scan, key in zip(ours["scans"], scans, strict=True):
        if scans.count(key) == 1:
            intents = sorted(filter(None, tool.intentsforscan(**key)))
            yield f"intents of scan {scan['scan']}", scan["intents"], intents, None
    for name, ids in (("spws", tool.spwsforscan), ("antennas", tool.antennasforscan)):
        used = sorted({int(one) for key in scans for one in ids(**key)})
        yield name, [row["id"] for row in ours[name]], used, None
    for window in ours["spws"]:
        spw = window["id"]
        yield f"spw {spw}", [window["name"], window["nchan"]], [tool.namesforspws(spw)[0], tool.nchan(spw)], None
        mine = [window[key] for key in ("firstFrequency", "centreFrequency", "channelWidth", "bandwidth")]
        widths = tool.chanwidths(spw)
        yield f"Hz of spw {spw}", mine, [tool.chanfreqs(spw)[0], tool.meanfreq(spw), widths[0], abs(widths).sum()], 0.01
    for antenna in ours["antennas"]:
        at = antenna["id"]
        theirs = [tool.antennanames(at)[0], tool.antennastations(at)[0], tool.antennadiameter(at)["value"]]
        yield f"antenna {at}", [antenna[key] for key in ("name", "station", "diameter")], theirs, None


def vishead_facts(ours: dict[str, Any], casa: dict[str, Any]) -> Iterator[Fact]:
    for keyword, (values, _) in casa.items():
        if isinstance(values, dict):
            cells = [values[f"r{row + 1}"] for row in range(len(values))]
            # CASA gives False for a row without a cell.
            values = [[] if cell is False else np.ravel(cell).tolist() for cell in cells]
        yield keyword, ours[keyword], values if isinstance(values, list) else values.tolist(), None


def facts_of(path: Path, scratch: Path) -> list[Fact]:
    copy = scratch / path.name
    shutil.copytree(path, copy)
    subprocess.run(["chmod", "-R", "u+w", copy], check=True)
    listing = recube("listobs", path)
    header = recube("vishead", path, "--listitems", "all", "--cache", scratch / "cache")
    tool = msmetadata()
    tool.open(str(copy))
    facts = list(table_facts(listing, tool))
    tool.close()
    facts += listobs_facts(listing, listobs(str(copy)))
    return [*facts, *vishead_facts(header, vishead(str(copy), mode="list", listitems=[]))]


def agrees(ours: Any, casa: Any, tolerance: float | None) -> bool:
    return ours == casa if tolerance is None else bool(np.all(np.abs(np.subtract(ours, casa)) <= tolerance))


def main() -> None:
    failures = 0
    for name in sys.argv[1:] or NAMES:
        try:
            path = locate(name)
        except NoPublicDataError as error:
            print(f"  skipped: {error}")
            continue
        with tempfile.TemporaryDirectory() as scratch:
            facts = facts_of(path, Path(scratch))
        wrong = [fact for fact in facts if not agrees(*fact[1:])]
        print(f"  {'FAIL' if wrong else 'ok':<6}{name}: {len(facts) - len(wrong)} of {len(facts)} facts agree")
        for what, ours, casa, _ in wrong[:10]:
            print(f"        {what}: {ours}, but CASA has {casa}"[:300])
        failures += len(wrong)
    sys.exit(failures > 0)


if __name__ == "__main__":
    main()
