"""`betatail.read`."""

from __future__ import annotations

import io
import numbers
import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from betatail._base import checks
from betatail._base.text import printable
from betatail._base.warning import warn_of
from betatail._files.errors import InputError, require_extra
from betatail._files.formats.source import Source
from betatail._files.options import ReadOptions, setting

if TYPE_CHECKING:
    import pandas as pd

    Names = str | int | Iterable[str | int] | None
    Markers = str | float | Iterable[str | float]


def read(
    path_or_paths: Any,
    *,
    columns: Names = None,
    exclude: Names = None,
    by: Names = None,
    returns: bool = False,
    differences: bool = False,
    na: Markers | Mapping[str, Markers] | None = None,
    flags: str | None = None,
    sheet: str | int | None = None,
    table: int | None = None,
    delimiter: str | None = None,
    decimal: Literal["point", "comma", ".", ","] | None = None,
    day_first: bool | None = None,
    encoding: str | None = None,
    header: bool | None = None,
    skip_lines: int = 0,
    drop_ragged: bool = False,
) -> pd.DataFrame:
    """Read the measurements in a file, or in several, as the command line does.

    The result has a column of floats for each variable, NaN in the gaps, and the dates as its index if there
    are any. Where a file can be read in two ways, a `ValueError` names the place and the option that settles
    it. Needs the extra ``cli``. The manual's page on files has the rules.

    Parameters
    ----------
    path_or_paths : path, open file or xarray object, or a list of them
        Delimited text, a workbook, Parquet or NetCDF. Several are joined on their dates.
    columns, exclude : name, position from 1, or a list of them
        The variables or stations to read, and to leave out. By default all measurements are read.
    by : name or list of names
        For a long table: the column that names each row's station. Each station gets its own variables.
    returns, differences : bool
        Take log returns, or differences, from each date to the next.
    na : marker, list of markers, or a mapping from columns to either
        Further markers of missing values, such as -999.
    flags : str
        For letters after numbers, as in 5.748T: "keep", or the letters that mean a missing value.
    sheet, table : name or number from 1
        Which sheet of a workbook, and which of several tables that stand one under another.
    delimiter, decimal, day_first, encoding, header, skip_lines, drop_ragged
        For files that leave room for doubt.

    Examples
    --------
    >>> import io
    >>> import betatail as bt
    >>> file = io.StringIO("Tag;Rhein;Maas\\n30.01.2020;1.204,5;310\\n31.01.2020;998,0;-999\\n")
    >>> bt.read(file, na=-999)
                 Rhein   Maas
    date
    2020-01-30  1204.5  310.0
    2020-01-31   998.0    NaN
    """
    require_extra("cli", "betatail.read", "pandas", "pyarrow")
    from betatail._files.reader import read_dataset

    switches = {"returns": returns, "differences": differences, "drop_ragged": drop_ragged}
    for name, value in {**switches, "day_first": day_first, "header": header}.items():
        if not isinstance(value, bool) and (value is not None or name in switches):
            raise TypeError(f"{name} must be True or False, got {checks.show(value)}")
    if returns and differences:
        raise ValueError("give returns=True or differences=True, not both")
    if columns is not None and not (columns := _words("columns", columns)):
        raise ValueError("columns is empty; leave it out to read all measurements")
    if isinstance(na, Mapping):
        na = [f"{name}={marker}" for name, own in na.items() for marker in _words("na", own)]
    options = ReadOptions(
        columns=_words("columns", columns),
        exclude=_words("exclude", exclude),
        by=",".join(_words("by", by)) or None,
        na=_words("na", na),
        flags=_setting("flags", flags),
        sheet=None if sheet is None else str(sheet),
        table=None if table is None else checks.integer("table", table, minimum=1),
        delimiter=_setting("delimiter", delimiter),
        decimal=_setting("decimal", decimal),
        day_first=day_first,
        encoding=None if encoding is None else str(encoding),
        header=header,
        skip_lines=checks.integer("skip_lines", skip_lines, minimum=0),
        returns=returns,
        differences=differences,
        drop_ragged=drop_ragged,
    )
    data = read_dataset(_sources(path_or_paths), options)
    warn_of(data.notes)
    return data.frame()


def _setting(name: str, value: object) -> str | None:
    try:
        return None if value is None else setting(name, value)
    except ValueError as choices:
        raise ValueError(f"{name} must be {choices}, got {checks.show(value)}") from None


def _words(name: str, value: object) -> list[str]:
    if value is None:
        return []
    items = list(value) if isinstance(value, Iterable) and not isinstance(value, str | bytes) else [value]
    if not all(isinstance(item, str | numbers.Real) and not isinstance(item, bool) for item in items):
        raise TypeError(f"{name} must be text or a number, or a list of them, got {checks.show(value)}")
    return [str(item).encode(errors="replace").decode() for item in items]


def _sources(given: Any) -> list[Source]:
    is_one = isinstance(given, str) or any(hasattr(given, trait) for trait in ("read", "columns", "coords"))
    several = isinstance(given, Iterable) and not is_one
    sources = [_source(item, f"input {n}") for n, item in enumerate(given if several else [given], 1)]
    if not sources:
        raise InputError("no file is given")
    return sources


def _source(item: Any, place: str) -> Source:
    if isinstance(item, str | os.PathLike):
        return Source(os.path.expanduser(os.fsdecode(item)), printable(os.fsdecode(item)))
    if checks.is_instance(item, "xarray", "Dataset", "DataArray"):
        return Source(place, place, xarray=item)
    if not hasattr(item, "read"):
        raise TypeError(f"expected a path or an open file, or a list of them, got {checks.show(item)}")
    name = item.name if isinstance(getattr(item, "name", None), str) else place
    stream = io.BytesIO(item.read().encode()) if isinstance(item, io.TextIOBase) else item
    return Source(name, printable(name), stream)
