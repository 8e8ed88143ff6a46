"""Coverage-guided fuzzing of the reader: any file gives numbers or an InputError, in bounded time and memory.

usage: python tests/fuzz/fuzz_reader.py FOLDER [-runs=N | -max_total_time=SECONDS] [-seed=S]

FOLDER keeps the corpus and the findings; a finding in its place is run again. The first byte of an input says
what the rest is, and the second chooses the options.
"""

import io
import sys
import warnings
import zipfile
from pathlib import Path

import atheris
import numpy as np
import pandas as pd

import betatail  # noqa: F401

# atheris selects whole packages only, as they are imported. So the reader alone is imported a second time.
for module in [name for name in sys.modules if name.startswith(("betatail._files", "betatail._cf"))]:
    del sys.modules[module]
# An editable install has a loader of its own, which atheris would pass over.
sys.meta_path[:] = [finder for finder in sys.meta_path if "editable" not in type(finder).__module__]
with atheris.instrument_imports(include=["betatail"], enable_loader_override=False):
    from betatail._files import limits, shortcut
    from betatail._files.complete import usable
    from betatail._files.errors import InputError
    from betatail._files.formats import netcdf, parquet, workbook  # noqa: F401
    from betatail._files.formats.source import Source
    from betatail._files.options import ReadOptions
    from betatail._files.reader import read_dataset

TESTS = Path(__file__).resolve().parents[1] / "python" / "files"
FILE, TWO_FILES, SHEET, QUICK = range(4)
SHEET_PART = "xl/worksheets/sheet1.xml"
OPTIONS = [
    *[{}] * 4,
    {"by": "1"},
    {"by": "station", "columns": ["rain"], "differences": True},
    {"returns": True},
    {"table": 2},
    {"na": ["999", "2=dry", "1,5"], "decimal": ","},
    {"header": True, "drop_ragged": True},
    {"header": False, "day_first": True, "skip_lines": 1},
    {"columns": ["2,3"], "delimiter": " "},
    {"flags": "MN", "measurements_only": True},
    {"exclude": ["1"], "encoding": "utf-8"},
]
FRAME = pd.DataFrame(
    np.random.default_rng(0).gamma(2, 9, (12, 2)).round(1),
    pd.date_range("2020", periods=12),
    ["rain", "wind"],
)
_BOOK = io.BytesIO()
FRAME.to_excel(_BOOK, engine="openpyxl")


def with_sheet(xml):
    """A change to the packed bytes would only ever fail the checksum."""
    file = io.BytesIO()
    with zipfile.ZipFile(_BOOK) as source, zipfile.ZipFile(file, "w") as target:
        for name in source.namelist():
            target.writestr(name, xml if name == SHEET_PART else source.read(name))
    return file.getvalue()


def seeds():
    sys.path.insert(0, str(TESTS))
    from small_tables import LAYOUTS

    text = FRAME.to_csv()
    long = pd.concat({"N": FRAME, "S": FRAME + 1}, names=["station", "date"])
    yield from ((FILE, 0, layout.encode()) for layout in LAYOUTS.values())
    for path in sorted((TESTS / "inputs").iterdir()):
        yield FILE, 12 * ("flag" in path.name), b"".join(path.read_bytes().splitlines(keepends=True)[:28])
    for form in ("%d/%m/%y", "%b %d %Y %I:%M %p", "%Y%m%d", "%Y,%j", "%G-W%V", "%Y-%m-%dT%H:%M+01:00"):
        yield FILE, 6, FRAME.to_csv(date_format=form).replace('"', "").encode()
    yield from ((FILE, 5, content) for content in (long.to_csv().encode(), long.to_parquet()))
    yield from ((FILE, options, f"Site A\n{text}\nSite B\n{text}".encode()) for options in (0, 7))
    yield FILE, 0, FRAME.to_period().to_parquet(compression=None)
    yield FILE, 0, bytes(FRAME.rename_axis("time").to_xarray().to_netcdf(engine="scipy"))
    yield TWO_FILES, 0, f"{text}\f{text}".encode()
    yield QUICK, 0, text.encode()
    yield QUICK, 4, long.to_csv(sep=";", decimal=",").encode()
    yield (
        QUICK,
        0,
        FRAME.mask(FRAME > 30).to_csv(index=False, na_rep="NA", lineterminator="\r\n").encode()
        + 4 * b"1.5,2\n3,4.25\n",
    )
    yield SHEET, 0, zipfile.ZipFile(_BOOK).read(SHEET_PART)


def read(contents, options, *, quick):
    shortcut.SMALLEST = 0 if quick else sys.maxsize
    sources = [Source(name, name, io.BytesIO(part)) for name, part in zip("ab", contents, strict=False)]
    try:
        found = read_dataset(sources, ReadOptions(**options), fewest=2)
        repr(found.frame().index[:1])
        found = usable(found, keep_gaps=False)
    except InputError:
        return None
    assert found.frame().shape == (len(found.values), len(set(found.columns)))
    return found.frame()


def one_input(data):
    if len(data) < 2:
        return
    mode, options, content = data[0] % 4, OPTIONS[data[1] % len(OPTIONS)], data[2:]
    contents = (
        content.split(b"\f", 1) if mode == TWO_FILES else [with_sheet(content) if mode == SHEET else content]
    )
    careful = read(contents, options, quick=False)
    # The two may differ in what they refuse, but never in the numbers.
    if mode == QUICK and (quick := read(contents, options, quick=True)) is not None and careful is not None:
        pd.testing.assert_frame_equal(quick, careful, check_exact=True)


def main():
    for function in (read_dataset, netcdf.from_xarray):
        assert "_trace_branch" in function.__code__.co_names, "the reader is not instrumented"
    place, *flags = sys.argv[1:]
    if not Path(place).is_file():
        Path(place).mkdir(parents=True, exist_ok=True)
        for number, (mode, options, content) in enumerate(seeds()):
            (Path(place) / f"seed-{number}").write_bytes(bytes([mode, options]) + content)
    # Small limits, so that an input which slips past a check stands out by the memory that it takes.
    limits.MAX_CELLS, limits.MAX_ROWS = 1_000_000, 200_000
    shortcut._HEAD, shortcut._TAIL, shortcut._SPREAD, shortcut._PIECE = 100, 50, 2, 150
    warnings.simplefilter("error")
    bounds = ["-max_len=4096", "-timeout=60", "-rss_limit_mb=1500", f"-artifact_prefix={place}-"]
    atheris.Setup([sys.argv[0], place, *bounds, *flags], one_input)
    atheris.Fuzz()


if __name__ == "__main__":
    main()
