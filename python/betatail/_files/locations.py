"""The sites of the variables, from the file that lists them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from betatail._base.checks import FloatArray
from betatail._base.terms import option
from betatail._files.cells import Kind
from betatail._files.dataset import Dataset
from betatail._files.errors import InputError, Notes, count, listing, quote
from betatail._files.formats.source import Source, naming
from betatail._files.opening import open_file
from betatail._files.options import ReadOptions
from betatail._files.table import Column, Table, tidy_name
from betatail._files.times.calendar import called
from betatail._files.variables import markers
from betatail._files.variables.decimal_mark import NumberReader, is_numeric
from betatail._files.variables.selection import nearest

_AXIS = r"(?:.*[ _.-])?(?:{})(?:[ _.(\[-].*)?"
_PLANE = _AXIS.format("x|east|easting"), _AXIS.format("y|north|northing")
_GLOBE = _AXIS.format("lon|long|lng|longitude"), _AXIS.format("lat|latitude")
_EARTH_RADIUS = 6371.0088  # The mean, in km.


@dataclass(frozen=True)
class Locations:
    file: str
    coordinates: FloatArray  # A row for each variable.
    columns: list[str]
    matched_by: str | None  # The column of names, if there is one.
    projected: bool  # From degrees to km.


def read_locations(source: Source, data: Dataset, options: ReadOptions, notes: Notes) -> Locations:
    with naming(source):
        try:
            # A spreadsheet that needed a decimal mark or an encoding named will have saved this file alike.
            own = ReadOptions(encoding=options.encoding, ask_about_header=False)
            (table, *more), origin = open_file(source, own, notes)
            if more or not isinstance(table, Table):
                raise InputError("the sites must be one table, in text, a workbook or Parquet")
            names = _name_column(table, data)
            axes, degrees = _axes([c for c in table.columns if c is not names and not c.is_index])
            reader = NumberReader(table, None, origin.delimiter, fallback=options.decimal)
            values = np.column_stack([reader.values(axis)[0] for axis in axes])
            values[np.isin(values, markers.as_numbers(tuple(options.na)))] = np.nan
        except InputError as error:
            shared = listing(map(option, ("decimal", "encoding", "na")))
            raise InputError(f"{error}. (Of the reader's options, only these apply: {shared}.)") from None
        rows = _by_name(table, names, data) if names else _by_order(table, data)
        values = values[rows]
        valid = np.abs(values) <= ([360, 90] if degrees else 1e150)
        if not valid.all():
            row, axis = np.argwhere(~valid)[0]
            wanted = ("longitude in degrees", "latitude in degrees")[axis] if degrees else "coordinate"
            raise InputError(
                f"{table.place(rows[row], axes[axis])} holds {quote(axes[axis].cells[rows[row]])}, "
                f"but must hold a {wanted}"
            )
        if (values == values[0]).all():
            raise InputError("all the sites are at the same place")
    sites = _project(values, notes) if degrees else values
    return Locations(source.name, sites, [axis.name for axis in axes], names.name if names else None, degrees)


def _labels(column: Column) -> list[str]:
    return [tidy_name(text) for text in column.cells.text.to_pylist()]


def _name_column(table: Table, data: Dataset) -> Column | None:
    """The column that names the most variables. Numbers can be names too, but not those of a coordinate."""
    if not data.has_names:
        return None
    texts = [c for c in table.columns if not is_numeric(c.cells) and (c.cells.kind > Kind.NUMBER).any()]
    others = [c for c in table.columns if is_numeric(c.cells) and not called(c, "|".join(_PLANE + _GLOBE))]
    candidates = texts + (others if len(table.columns) > 2 else [])
    shared = [len(set(_labels(column)) & set(data.columns)) for column in candidates]
    # Names that match nothing are a mistake, not a licence to go by order.
    return candidates[int(np.argmax(shared))] if any(shared) else next(iter(texts), None)


def _axes(columns: list[Column]) -> tuple[list[Column], bool]:
    """The columns of coordinates, and whether they are longitude and latitude."""
    numeric = [column for column in columns if is_numeric(column.cells)]
    globe, plane = ([[c for c in columns if called(c, axis)] for axis in pair] for pair in (_GLOBE, _PLANE))
    for found in (globe, plane):
        if len(found[0]) == len(found[1]) == 1:
            return found[0] + found[1], found is globe
    # A lone column of numbers is a position along a line, unless its partner failed to read as numbers.
    if not (len(numeric) == 2 or len(numeric) == len(columns) == 1):
        raise InputError(
            f"cannot tell the coordinates among {listing(quote(column.name) for column in columns)}; "
            "call them x and y, or lon and lat"
        )
    return numeric, False


def _by_name(table: Table, column: Column, data: Dataset) -> list[int]:
    labels = _labels(column)
    for name in data.columns:
        if name not in labels:
            close = nearest(name, [label for label in labels if label not in data.columns])
            raise InputError(
                f"column {quote(column.name)} has no site {quote(name)}"
                + (f" (the nearest: {listing(map(quote, close))})" if close else "")
                + "; give the sites the names of the data's columns, or leave that one out with "
                f"{option('exclude')}"
            )
        if labels.count(name) > 1:
            again = labels.index(name, labels.index(name) + 1)
            raise InputError(f"{table.place(again, column)} has the site {quote(name)} a second time")
    return [labels.index(name) for name in data.columns]


def _by_order(table: Table, data: Dataset) -> list[int]:
    """Rows in the order of the data file's columns, in whatever order they were chosen."""
    for order in (data.variables, [name for name in data.variables if name in data.columns]):
        if len(order) == len(table.lines):
            return [order.index(name) for name in data.columns]
    raise InputError(
        f"there {'is' if len(table.lines) == 1 else 'are'} {count(len(table.lines), 'site')} for "
        f"{len(data.columns)} variables; give one row for each, or add a column with their names"
    )


def _project(degrees: FloatArray, notes: Notes) -> FloatArray:
    """Kilometres east and north of the sites' centre, in the azimuthal equidistant projection."""
    lon, lat = np.radians(degrees).T
    sites = np.column_stack([np.cos(lat) * np.cos(lon), np.cos(lat) * np.sin(lon), np.sin(lat)])
    x, y, z = sites.mean(axis=0)
    lon0, lat0 = np.arctan2(y, x), np.arctan2(z, np.hypot(x, y))
    up = np.array([np.cos(lat0) * np.cos(lon0), np.cos(lat0) * np.sin(lon0), np.sin(lat0)])
    east = np.array([-np.sin(lon0), np.cos(lon0), 0])
    plane = sites @ np.column_stack([east, np.cross(up, east)])
    angle = np.arctan2(np.hypot(*plane.T), sites @ up)
    if angle.max() > 0.35:  # Where angle / sin(angle) passes 1.02.
        notes.add("projection", "The sites are far apart, so a flat map may stretch distances by over 2%.")
    return np.asarray(_EARTH_RADIUS * plane / np.sinc(angle / np.pi)[:, None])
