"""The variables of a NetCDF file or an xarray object that run along its time dimension."""

from __future__ import annotations

import io
import itertools
import re
import warnings
from typing import Any

import numpy as np
import xarray as xr

from betatail._base.checks import FloatArray
from betatail._files.dataset import NO_DATES, Dates, Origin, Part, Series, Skipped
from betatail._files.errors import InputError, Notes, listing, quote, require_extra
from betatail._files.limits import check_size
from betatail._files.options import ReadOptions
from betatail._files.table import tidy_name
from betatail._files.times.spellings import from_calendar, later
from betatail._files.variables import markers

# What the format leaves where nothing was written, if a variable names no fill value of its own.
_DEFAULT_FILLS = {"f4": 9.969209968386869e36, "f8": 9.969209968386869e36, "i2": -32767, "i4": -(2**31) + 1}
_DEFAULT_FILLS |= {"i8": -(2**63) + 2, "u2": 2**16 - 1, "u4": 2**32 - 1, "u8": 2**64 - 2}


def read_netcdf(data: bytes, label: str, options: ReadOptions, origin: Origin, notes: Notes) -> Part:
    # SciPy reads the classic format, and in Python, where damage cannot crash the process.
    classic = data.startswith(b"CDF")
    if not classic:
        require_extra("netcdf", "reading NetCDF-4", "h5netcdf", "h5py")
    try:
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # xarray speaks of calendars and of attributes that it mends.
            open_store = xr.backends.ScipyDataStore if classic else xr.backends.H5NetCDFStore.open
            with open_store(io.BytesIO(data)) as store:
                # A dataset would load its coordinates before their size is known.
                check_size(cells=sum(variable.size for variable in store.get_variables().values()))
                raw = xr.open_dataset(store, decode_cf=False)
                return from_xarray(_decoded(raw), label, options, origin, notes)
    except (InputError, MemoryError):
        raise
    except Exception as error:  # Each engine has errors of its own.
        raise InputError(f"the NetCDF file is damaged, or of a kind that cannot be read ({error})") from None


def _decoded(raw: xr.Dataset) -> xr.Dataset:
    """xarray applies the fill values that a file names, but neither the default ones nor valid ranges."""
    decoded = xr.decode_cf(raw, decode_timedelta=False, decode_coords="all")
    for name, variable in decoded.data_vars.items():
        stored = raw[name].variable
        if stored.dtype.kind in "fiu" and variable.dtype.kind in "fiu":
            about = stored.attrs
            low, high = about.get("valid_range", (about.get("valid_min"), about.get("valid_max")))
            valid = stored != about.get("_FillValue", _DEFAULT_FILLS.get(stored.dtype.str[1:], np.nan))
            # Limits of a packed variable are meant to be packed too, but many files give them as floats.
            unpacked = stored.dtype.kind != "f" and np.asarray(high if low is None else low).dtype.kind == "f"
            values = variable.variable if unpacked or "_Unsigned" in about else stored
            valid = (
                valid
                & ~(values < (-np.inf if low is None else low))
                & ~(values > (np.inf if high is None else high))
            )
            decoded[name] = variable.where(xr.DataArray(valid)).variable
    return decoded


def from_xarray(data: Any, label: str, options: ReadOptions, origin: Origin, notes: Notes) -> Part:
    """A series for each variable at each place along its other dimensions."""
    if isinstance(data, xr.DataArray):
        data = data.to_dataset(name="value" if data.name is None else data.name)
    along, dates, undated = _time(data)
    series: list[Series] = []
    for name, variable in data.data_vars.items():
        if along not in variable.dims or variable.dtype.kind not in "fiu":
            reason = (
                ("text", "not numbers") if along in variable.dims else ("constant", "does not run over time")
            )
            origin.skipped_columns.append(Skipped(str(name), *reason))
            continue
        others = [dim for dim in variable.dims if dim != along]
        check_size(columns=len(series) + variable.size // max(data.sizes[along], 1), cells=variable.size)
        places = itertools.product(*(_labels(data, dim) for dim in others if data.sizes[dim] != 1))
        values: FloatArray = variable.transpose(*others, along).to_numpy().astype(np.float64)
        for place, row in zip(places, values.reshape(-1, data.sizes[along]), strict=True):
            series.append(Series(tidy_name(str(name)), " ".join(place), row))

    columns = {f"{one.variable} {one.station}".strip(): one.values for one in series}
    if len(columns) < len(series):
        raise InputError("two of its stations have the same name; give each its own")
    markers.blank_out(columns, dict.fromkeys(columns), options.na, notes)
    series = [
        Series(s.variable, s.station, values) for s, values in zip(series, columns.values(), strict=True)
    ]
    return Part(label, series, dates, undated)


def _time(data: xr.Dataset) -> tuple[Any, Dates | None, str]:
    """The dimension of the rows, its dates, and why there are none."""
    vectors = [data[name] for name in data.variables if data[name].ndim == 1 and data[name].size]
    for vector in sorted(vectors, key=lambda vector: (vector.size == 1, vector.name not in data.dims)):
        if vector.dtype.kind == "M":
            return vector.dims[0], vector.to_numpy().astype("M8[us]"), NO_DATES
        if hasattr(vector.to_numpy()[0], "calendar"):  # Of a climate model, which may have a 30 February.
            days = [
                (t.year, t.month, t.day, 3600 * t.hour + 60 * t.minute + t.second) for t in vector.to_numpy()
            ]
            year, month, day, seconds = np.array(days, dtype=float).T
            dates = later(from_calendar(year, month, day), seconds)
            return vector.dims[0], None if np.isnat(dates).any() or year.max() < 100 else dates, NO_DATES
    named = [
        dim
        for dim in data.dims
        if re.fullmatch(r".*time.*|t|dates?|days?|years?|obs|events?", str(dim).lower())
    ]
    if len(named) != 1 and len(data.dims) != 1:
        dims = listing(map(quote, data.dims)) or "none"
        raise InputError(
            f"cannot tell which dimension is time (there are: {dims}); call it time, or give it dates"
        )
    along = (named or list(data.dims))[0]
    if not data.sizes[along]:
        raise InputError("there are no rows of data in it")
    return along, None, NO_DATES


def _labels(data: xr.Dataset, dim: Any) -> list[str]:
    """The names along a dimension: those marked as such, else any text, else its coordinate or positions."""

    def merit(vector: xr.DataArray) -> tuple[bool, bool, bool]:
        is_text = vector.dtype.kind in "OSUT"
        return vector.attrs.get("cf_role") == "timeseries_id", is_text and vector.name == dim, is_text

    vectors = [data[name] for name in data.variables if data[name].dims == (dim,)]
    for vector in sorted(vectors, key=merit, reverse=True):
        if any(merit(vector)) or vector.name == dim or re.search(r"(?i)(^|_)id$", str(vector.name)):
            labels = [
                tidy_name(x.decode(errors="replace") if isinstance(x, bytes) else str(x))
                for x in vector.to_numpy()
            ]
            if len(set(labels)) == len(labels) and all(labels):
                return labels
    return [f"{dim} {number}" for number in range(1, data.sizes[dim] + 1)]
