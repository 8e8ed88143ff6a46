"""The variables of a NetCDF file or an xarray object that run along its time dimension."""

from __future__ import annotations

import importlib.util
import io
import itertools
import re
import warnings
from collections.abc import Hashable
from typing import Any

import numpy as np
import xarray as xr

from betatail._base.roles import kept_in_spite_of, role_of
from betatail._cf.record import Record, from_xarray, labels_of
from betatail._files.dataset import Origin, Part, Series
from betatail._files.errors import InputError, Notes
from betatail._files.limits import check_size
from betatail._files.options import ReadOptions
from betatail._files.table import tidy_name
from betatail._files.variables import markers

# SciPy reads the classic format, and in Python, where damage cannot crash the process.
_ENGINES = {b"CDF\x01": ["scipy"], b"CDF\x02": ["scipy"], b"CDF\x05": ["netCDF4"]}


def _open(data: bytes) -> xr.Dataset:
    """By the first of xarray's engines that is installed and can read it, with the values still packed."""
    fit = _ENGINES.get(data[:4], ["h5netcdf", "netCDF4"])
    problem = f"this kind of NetCDF file needs one of xarray's engines: pip install {fit[-1]}"
    for engine in filter(importlib.util.find_spec, fit):
        store = None
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # The engines speak of attributes that they mend.
                with (store := _store(engine, data)):
                    # A dataset would load its coordinates before their size is known.
                    check_size(cells=sum(variable.size for variable in store.get_variables().values()))
                    return xr.open_dataset(store, mask_and_scale=False, decode_times=False).load()
        except (InputError, MemoryError):
            raise
        except ImportError:  # h5netcdf may be there without h5py.
            continue
        except Exception as error:  # Each engine has errors of its own.
            problem = f"the NetCDF file is damaged, or of a kind that cannot be read ({error})"
            if store is not None and re.search("(?i)plugin|filter(?! returned)", str(error)):
                problem = f"{engine} lacks the file's compression; try: pip install --upgrade netCDF4"
    raise InputError(problem)


def _store(engine: str, data: bytes) -> Any:
    if engine == "netCDF4":
        return xr.backends.NetCDF4DataStore(importlib.import_module(engine).Dataset("data", memory=data))
    store: Any = xr.backends.ScipyDataStore if engine == "scipy" else xr.backends.H5NetCDFStore.open
    return store(io.BytesIO(data))


def read_netcdf(data: Any, label: str, options: ReadOptions, origin: Origin, notes: Notes) -> Part:
    """From bytes or an xarray object: a series for each variable at each place."""
    if from_file := isinstance(data, bytes):
        data = _open(data)
    check_size(cells=sum(array.size for array in getattr(data, "data_vars", {"": data}).values()))
    try:
        record = from_xarray(data, from_file=from_file)
    except (ValueError, TypeError) as error:
        raise InputError(str(error)) from None
    for name, runs in record.others.items():
        reason = ("text", "not numbers") if runs else ("constant", "does not run over time")
        origin.skip(str(name), *reason)
    series: list[Series] = []
    for variable in record.variables:
        name, rows = tidy_name(str("value" if variable.name is None else variable.name)), variable.series
        if not rows.size or rows.dtype.kind not in "biuf":
            raise InputError("there are no rows of numbers in it")
        check_size(columns=len(series) + len(rows))
        role = variable.role or role_of(name, rows.ravel())
        record.doubts.extend(kept_in_spite_of(name, rows.ravel()) if role == "quality" else ())
        places = itertools.product(*(_labels(record, *place) for place in variable.places.items()))
        for place, row in zip(places, rows.astype(np.float64), strict=True):
            series.append(Series(name, " ".join(place), row, role=role))
    if len({(one.variable, one.station) for one in series}) < len(series):
        raise InputError("two of its stations have the same name; give each its own")
    notes.say(record.doubts)
    series = markers.blank_out(series, options.na, notes)
    return Part(label, series, record.layout.dates, calendar=record.layout.calendar)


def _labels(record: Record, dim: Hashable, size: int) -> list[str]:
    names = labels_of(record, dim, lambda label: tidy_name(str(label)))
    return names or [f"{dim} {number}" for number in range(1, size + 1)]
