"""What a file holds, whatever its format."""

from __future__ import annotations

from collections.abc import Sequence

from betatail._base.terms import option
from betatail._files.dataset import Origin, Part
from betatail._files.errors import InputError, Notes, require_extra
from betatail._files.formats.delimited import read_delimited
from betatail._files.formats.encoding import to_utf8
from betatail._files.formats.source import Source, detect_format, load
from betatail._files.options import ReadOptions
from betatail._files.shapes.stacked import tables_in
from betatail._files.shortcut import read_clean
from betatail._files.table import Table

_NAMES = {"text": "text files", "xlsx": "workbooks", "parquet": "Parquet files", "netcdf": "NetCDF files"}
_ONLY_FOR = {
    "sheet": ("xlsx",),
    "skip_lines": ("text", "xlsx"),
    "table": ("text", "xlsx"),
    "by": ("text", "xlsx", "parquet"),
}


def open_file(source: Source, options: ReadOptions, notes: Notes) -> tuple[Sequence[Table | Part], Origin]:
    """Tables of cells, or a part where the format itself says what is a variable and what a date."""
    data = load(source) if source.xarray is None else b""
    origin = Origin(source.name, detect_format(data) if source.xarray is None else "netcdf")
    for name, formats in _ONLY_FOR.items():
        if getattr(options, name) not in (None, 0) and origin.format not in formats:
            fit = " and ".join(_NAMES[form] for form in formats)
            raise InputError(f"{option(name)} is for {fit}, and this file is not one")
    # These take a while to import, so only their own formats pay for it.
    if origin.format == "netcdf":
        require_extra("netcdf", "reading NetCDF", "xarray")
        from betatail._files.formats.netcdf import read_netcdf

        return [read_netcdf(data or source.xarray, source.label, options, origin, notes)], origin
    if origin.format == "parquet":
        from betatail._files.formats.parquet import read_parquet

        return [read_parquet(data, options.na, notes)], origin
    if origin.format == "xlsx":
        require_extra("cli", "reading a workbook", "python_calamine")
        from betatail._files.formats.workbook import read_workbook

        grid, origin.sheet = read_workbook(data, options.sheet, options.skip_lines, notes)
    else:
        data, origin.encoding = to_utf8(data, options.encoding, notes)
        if clean := read_clean(data, options):
            table, origin.delimiter = clean
            return [table], origin
        grid, origin.delimiter = read_delimited(data, options.delimiter, options.skip_lines)
    del data
    return tables_in(grid, origin.delimiter, options, notes), origin
