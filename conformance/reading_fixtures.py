"""Makes the tiny tables and UVFITS files of test/fixtures/tables, and records what casacore reads from them.

    casa-python reading_fixtures.py
"""

import shutil
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from astropy.io import fits
from casatools import table

from reading import FIXTURES, digest_uvfits, opened, table_answers, write_answers

random = np.random.default_rng(7)
# The table tool cannot read or write the 16-bit types.
TYPES = ["boolean", "uchar", "int", "uint", "float", "double", "complex", "dcomplex", "string"]
DIRECT, FIXED = 1, 4


def column(kind: str, shape: list[int] | None = None, axes: int = 0, option: int = 0, **more: Any) -> dict[str, Any]:
    array = dict(ndim=len(shape), shape=shape) if shape else dict(ndim=axes) if axes else {}
    return dict(valueType=kind, option=option, maxlen=0, comment="", keywords={}, dataManagerType="StandardStMan",
                dataManagerGroup="StandardStMan") | array | more


def manager(kind: str, names: list[str], **spec: Any) -> dict[str, Any]:
    return dict(TYPE=kind, NAME=f"{kind}_{names[0]}", SPEC=spec, COLUMNS=names)


def create(path: Path, columns: dict[str, Any], managers: list[Any], cells: dict[str, list[Any]], endian: str) -> None:
    """A cell that is None stays undefined."""
    tool = table()
    tool.create(str(path), columns, endianformat=endian, dminfo={f"*{n + 1}": m for n, m in enumerate(managers)})
    tool.addrows(max(map(len, cells.values())))
    for name, values in cells.items():
        for row, value in enumerate(values):
            if value is not None:
                tool.putcell(name, row, value.item() if np.ndim(value) == 0 and hasattr(value, "item") else value)
    tool.close()


def values(kind: str, shape: Any = ()) -> Any:
    whole = random.integers(0, 100, shape)
    if kind == "string":
        return np.vectorize(lambda n: f"x{n}" * (n % 9), otypes=[object])(whole).astype(str)
    if "complex" in kind:
        return whole / 4 - 1j * random.integers(0, 100, shape)
    return whole < 30 if kind == "boolean" else whole / 8 - 3 if kind in ("float", "double") else whole


def make_untiled(path: Path, kind: str, endian: str, **spec: Any) -> None:
    """Every type as a scalar that repeats, and the awkward ones as direct arrays and as arrays of changing shape."""
    rows = 20
    columns = {name: column(name) for name in TYPES} | dict(padded=column("string", maxlen=6))
    cells = {name: list(np.repeat(values(name, rows // 2), 2)) for name in TYPES}
    cells["padded"] = ["abcdef"[: row % 7] for row in range(rows)]
    for name in ("boolean", "complex", "string"):
        # The table tool garbles arrays of text that have two axes.
        tail = () if name == "string" else (2,)
        columns[f"direct_{name}"] = column(name, [3], option=DIRECT | FIXED)
        cells[f"direct_{name}"] = [values(name, 3) for _ in range(rows)]
        columns[f"free_{name}"] = column(name, axes=1 + len(tail))
        cells[f"free_{name}"] = [values(name, (1 + row % 3, *tail)) if row else None for row in range(rows)]
    cells["string"][7] = "η Car"
    cells["string"][5] = "longer than a bucket " * 40 if kind == "StandardStMan" else ""
    create(path, columns, [manager(kind, list(columns), **spec)], cells, endian)
    if kind == "StandardStMan":
        with opened(path, writable=True) as tool:
            tool.removerows([2, 3, 11])
            tool.putkeyword("nested", dict(name="é", inner=dict(flag=True, gains=np.array([1 + 2j, 3j]))))
            tool.putkeyword("grid", np.arange(6.0).reshape(2, 3))
            tool.addcols(dict(added=column("int"), notes=column("record")))
            tool.putcol("added", np.arange(tool.nrows()))
            tool.putcell("notes", 1, dict(answer=42.5))


def make_tiled(path: Path, endian: str) -> None:
    """Tiles that do not divide their cells, that hold several columns, and whose bits end inside a byte."""
    rows = 11
    shared = dict(first="float", bits="boolean", wide="dcomplex", second="float")
    columns = {name: column(kind, [3, 5], option=FIXED) for name, kind in shared.items()}
    cells = {name: [values(kind, (3, 5)) for _ in range(rows)] for name, kind in shared.items()}
    for name, kind in dict(shaped="complex", shaped_bits="boolean", cell="float").items():
        columns[name] = column(kind, axes=2)
        cells[name] = [values(kind, (2, 70) if row in (3, 4, 9) else (3, 4)) for row in range(rows)]
    cells["shaped"][6] = cells["shaped"][10] = None
    managers = [manager("TiledColumnStMan", list(shared), DEFAULTTILESHAPE=np.array([2, 3, 3])),
                manager("TiledShapeStMan", ["shaped"], DEFAULTTILESHAPE=np.array([3, 33, 2])),
                manager("TiledShapeStMan", ["shaped_bits"], DEFAULTTILESHAPE=np.array([3, 37, 3])),
                manager("TiledCellStMan", ["cell"], DEFAULTTILESHAPE=np.array([2, 3]))]
    create(path, columns, managers, cells, endian)


def make_subtables(path: Path) -> None:
    def measure(kind: str, unit: str, **info: Any) -> dict[str, Any]:
        return dict(keywords=dict(QuantumUnits=np.array([unit]), MEASINFO=dict(type=kind, **info)))

    text, whole, vector = column("string"), column("int"), column("double", axes=1)
    frames = measure("direction", "rad", VarRefCol="PhaseDir_Ref", TabRefTypes=np.array(["J2000", "ICRS"]),
                     TabRefCodes=np.array([0, 21], np.uint32))
    subtables = dict(
        ANTENNA=dict(NAME=(text, ["DA41", "DV02", "CM03"]), STATION=(text, ["A001", "A002", "J503"]),
                     POSITION=(vector, list(values("double", (3, 3)))),
                     DISH_DIAMETER=(column("double"), [12.0, 12.0, 7.0])),
        FIELD=dict(NAME=(text, ["Disk", "Comet"]), SOURCE_ID=(whole, [0, 1]), PhaseDir_Ref=(whole, [21, 0]),
                   EPHEMERIS_ID=(whole, [-1, 0]),
                   PHASE_DIR=(column("double", axes=2, **frames), [np.array([[1.0], [-0.5]]), np.ones((2, 1))])),
        SPECTRAL_WINDOW=dict(MEAS_FREQ_REF=(whole, [5, 10922]),
                             CHAN_FREQ=(vector, [230e9 + 1e6 * np.arange(5), 220e9 - 1e6 * np.arange(3)]),
                             CHAN_WIDTH=(vector, [np.full(5, 1e6), np.full(3, -1e6)])),
        POLARIZATION=dict(CORR_TYPE=(column("int", axes=1), [np.array([9, 12])])),
        DATA_DESCRIPTION=dict(SPECTRAL_WINDOW_ID=(whole, [1, 0, 0]), POLARIZATION_ID=(whole, [0, 0, 0])),
        OBSERVATION=dict(TELESCOPE_NAME=(text, ["ALMA"])),
    )
    for name, contents in subtables.items():
        create(path / name, {key: value[0] for key, value in contents.items()},
               [manager("StandardStMan", list(contents), BUCKETSIZE=512)],
               {key: value[1] for key, value in contents.items()}, "little")
        with opened(path, writable=True) as tool:
            tool.putkeyword(name, f"Table: {path / name}")


def make_set(path: Path, endian: str) -> None:
    """No STATE or SOURCE, windows that take turns, and a WEIGHT_SPECTRUM with gaps."""
    descriptions = [0, 0, 0, 1, 2, 1, 2, 1, 2, 0, 1, 1]
    rows = len(descriptions)
    ids = dict(DATA_DESC_ID=descriptions, FIELD_ID=[0] * 8 + [1] * 4, SCAN_NUMBER=[1] * 8 + [2] * 4,
               STATE_ID=[0] * rows, OBSERVATION_ID=[0] * rows, ARRAY_ID=[0] * rows, ANTENNA1=[0, 0, 1] * 4,
               ANTENNA2=[1, 2, 2] * 4)
    columns = {name: column("int") for name in ids} | dict(TIME=column("double"), FLAG_ROW=column("boolean"))
    cells = ids | dict(TIME=[5e9 + row // 3 for row in range(rows)], FLAG_ROW=list(values("boolean", rows)))
    managers = [manager("IncrementalStMan", list(columns), BUCKETSIZE=1000),
                manager("StandardStMan", ["UVW", "WEIGHT", "SIGMA", "MODEL_DATA"], BUCKETSIZE=256)]
    columns |= dict(UVW=column("double", [3], option=DIRECT | FIXED), MODEL_DATA=column("complex", axes=2))
    cells["UVW"] = list(values("double", (rows, 3)))
    for name in ("WEIGHT", "SIGMA"):
        columns[name], cells[name] = column("float", axes=1), list(4 + values("float", (rows, 2)))
    for name, kind in dict(CORRECTED_DATA="complex", DATA="complex", FLAG="boolean", WEIGHT_SPECTRUM="float").items():
        columns[name] = column(kind, axes=2)
        cells[name] = [values(kind, (2, 5 if description else 3)) for description in descriptions]
        managers.append(manager("TiledShapeStMan", [name], DEFAULTTILESHAPE=np.array([2, 4, 3])))
    cells["WEIGHT_SPECTRUM"] = [None if row in (0, 1, 2, 5, 9) else c for row, c in enumerate(cells["WEIGHT_SPECTRUM"])]
    create(path, columns, managers, cells, endian)
    make_subtables(path)


def make_composites() -> None:
    with opened(FIXTURES / "plain.ms") as tool:
        tool.selectrows([11, 0, 1, 2, 5, 6, 7, 3], str(FIXTURES / "selection.ms")).close()
    with tempfile.TemporaryDirectory() as folder:
        parts = [Path(folder) / f"part{number}.ms" for number in range(2)]
        for part, endian in zip(parts, ("little", "big"), strict=True):
            make_set(part, endian)
        table().createmultitable(str(FIXTURES / "multi.ms"), list(map(str, parts)), "SUBMSS")


def binary_table(name: str, keywords: dict[str, Any], columns: dict[str, tuple[str, Any]]) -> fits.BinTableHDU:
    made = [fits.Column(key, form, array=np.array(cells)) for key, (form, cells) in columns.items()]
    return fits.BinTableHDU.from_columns(made, fits.Header(keywords), name=name)


def make_uvfits(path: Path) -> None:
    """Two setups of two IFs, one descending; two sources; a split date; negative and zero weights."""
    groups = 12
    data = values("float", (groups, 1, 1, 2, 3, 4, 3)) / 3
    data[..., 2] += 0.5
    data[2, ..., 2], data[3, ..., 0, 2] = -1, 0
    parameters = [(f"{name}---SIN", values("float", groups) * 1e-7) for name in ("UU", "VV", "WW")] + [
        ("DATE", np.full(groups, 0.25)), ("DATE", np.repeat([0, 1e-4, 2e-4, 1e-2], 3)),
        ("BASELINE", np.tile([258, 260, 516], 4)), ("SOURCE", np.repeat([1, 2, 2, 2], 3)),
        ("FREQSEL", np.repeat([1, 1, 2, 2], 3))]
    primary = fits.GroupsHDU(fits.GroupData(data, bitpix=-32, parnames=[name for name, _ in parameters],
                                            pardata=[cells for _, cells in parameters]))
    axes = [("COMPLEX", 1, 1, 1), ("STOKES", -5, -1, 1), ("FREQ", 230e9, 1e6, 2), ("IF", 1, 1, 1), ("RA", 0, 1, 1),
            ("DEC", 0, 1, 1)]
    for number, (name, value, step, pixel) in enumerate(axes, 2):
        primary.header.update({f"CTYPE{number}": name, f"CRVAL{number}": float(value), f"CDELT{number}": float(step),
                               f"CRPIX{number}": float(pixel)})
    primary.header.update({"PZERO4": 2459000.5, "OBJECT": "MULTI", "TELESCOP": "ALMA", "EPOCH": 2000.0,
                           "SPECSYS": "LSRK", "DATE-OBS": "2020-05-31"})
    antennas = binary_table(
        "AIPS AN", dict(ARRAYX=2225e3, ARRAYY=-5440e3, ARRAYZ=-2481e3, TIMSYS="UTC", RDATE="2020-05-31", ARRNAM="ALMA"),
        dict(ANNAME=("8A", ["DA41", "DV02", "PM03", "CM04"]), STABXYZ=("3D", values("double", (4, 3))),
             NOSTA=("1J", [1, 2, 3, 4]), MNTSTA=("1J", [0] * 4), POLTYA=("1A", ["X"] * 4), POLTYB=("1A", ["Y"] * 4))
        | {name: ("1E", [0] * 4) for name in ("STAXOF", "POLAA", "POLAB")})
    setups = binary_table("AIPS FQ", dict(NO_IF=2), {
        "FRQSEL": ("1J", [1, 2]), "IF FREQ": ("2D", [[0, 2e9], [-9e9, -11e9]]), "CH WIDTH": ("2E", [[1e6, -5e5]] * 2),
        "TOTAL BANDWIDTH": ("2E", [[3e6, 1.5e6]] * 2), "SIDEBAND": ("2J", [[1, -1]] * 2)})
    sources = binary_table("AIPS SU", dict(NO_IF=2), {
        "ID. NO.": ("1J", [1, 2]), "SOURCE": ("16A", ["Disk", "J1924-2914"]), "QUAL": ("1J", [0, 0]),
        "CALCODE": ("4A", ["", "P"]), "RAEPO": ("1D", [68.5, 291.2]), "DECEPO": ("1D", [18.2, -29.2]),
        "EPOCH": ("1D", [2000, 2000]), "RESTFREQ": ("2D", [[230.538e9, 231.9e9]] * 2), "LSRVEL": ("2D", [[0, 0]] * 2),
    } | {name: ("1D", [0, 0]) for name in ("RAAPP", "DECAPP", "PMRA", "PMDEC")})
    fits.HDUList([primary, setups, antennas, sources]).writeto(path)


def main() -> None:
    for old in FIXTURES.iterdir():
        if old.name != "public.json":
            shutil.rmtree(old) if old.is_dir() else old.unlink()
    for endian in ("little", "big"):
        make_untiled(FIXTURES / f"standard-{endian}", "StandardStMan", endian, BUCKETSIZE=400)
        make_untiled(FIXTURES / f"incremental-{endian}", "IncrementalStMan", endian, BUCKETSIZE=1500)
        make_untiled(FIXTURES / f"aipsio-{endian}", "StManAipsIO", endian)
        make_tiled(FIXTURES / f"tiled-{endian}", endian)
    make_set(FIXTURES / "plain.ms", "little")
    make_composites()
    answers = {path.name: table_answers(path) for path in sorted(FIXTURES.iterdir()) if path.is_dir()}
    make_uvfits(FIXTURES / "bands.uvfits")
    with tempfile.TemporaryDirectory() as folder:
        answers["bands.uvfits"] = dict(vis=digest_uvfits(FIXTURES / "bands.uvfits", Path(folder)))
    write_answers(FIXTURES / "answers.json", answers)


if __name__ == "__main__":
    main()
