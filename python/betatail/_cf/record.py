"""A DataArray or a Dataset as variables with time along their last axis."""

from __future__ import annotations

import contextlib
import re
from collections.abc import Callable, Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from betatail._base import checks
from betatail._base.warning import Doubt
from betatail._cf.layouts import Layout, find_layout
from betatail._cf.times import decoded, holds_dates
from betatail._cf.values import values_of


class Variable(NamedTuple):
    name: Hashable
    places: dict[Hashable, int]  # The dimensions along which it has several series, and their sizes.
    series: NDArray[Any]  # A row for each place.
    about: Mapping[str, Any]

    @property
    def role(self) -> str | None:
        """One of `ROLES`, if the attributes give it one."""
        name, units = (str(self.about.get(key)) for key in ("standard_name", "units"))
        marked = self.about.keys() & {"flag_meanings", "flag_values", "flag_masks"}
        if marked or name.endswith(("status_flag", "quality_flag")):
            return "quality"
        is_place = name in ("latitude", "longitude") or re.fullmatch("degrees?_?(north|east|N|E)", units)
        return "position" if is_place else None


class Record(NamedTuple):
    variables: list[Variable]
    others: dict[Hashable, bool]  # The names of the rest, and whether each runs over time.
    layout: Layout
    labels: dict[Hashable, dict[Hashable, Any]]  # By dimension, the arrays that lie along it alone.
    doubts: list[Doubt]


def from_xarray(data: Any, *, from_file: bool = False) -> Record:
    """`from_file` vouches that nothing has been computed since the data were opened."""
    is_array = not hasattr(data, "data_vars")
    everything = {name: array.variable for name, array in data.coords.items()}
    own = {data.name: data.variable} if is_array else {name: data.variables[name] for name in data.data_vars}
    everything = own | everything
    for variable in list(everything.values()):
        for key in ("bounds", "climatology"):
            everything.pop(str(variable.attrs.get(key, variable.encoding.get(key, ""))), None)
    everything = {name: _as_words(variable) for name, variable in everything.items()}
    sizes = {dim: size for dim, size in data.sizes.items() if any(dim in v.dims for v in everything.values())}
    doubts: list[Doubt] = []
    layout = find_layout(everything, sizes, doubts, is_array=is_array)

    # Unless xarray has decoded them, only an attribute tells coordinates from data.
    listed = " ".join(str(v.attrs.get("coordinates", "")) for v in (data, *own.values())).split()
    variables, others = [], {}
    for name, variable in own.items():
        if (
            name not in everything
            or "instance_dimension" in variable.attrs
            or (name in listed and not is_array)
        ):
            continue
        runs = set(layout.along) <= set(variable.dims)
        numbers = variable.dtype.kind in "biuf" or (
            variable.dtype.kind == "m" and "units" in variable.encoding
        )
        if not (runs and (is_array or (numbers and " since " not in str(variable.attrs.get("units"))))):
            others[name] = runs
            continue
        checks.require_memory(f"data of shape {variable.shape}", 8 * variable.size)
        values = values_of(name, variable, doubts, from_file=from_file)
        variables.append(Variable(name, *_series(values, variable.dims, layout), variable.attrs))
    labels = {dim: {name: v for name, v in everything.items() if v.dims == (dim,)} for dim in data.sizes}
    return Record(variables, others, layout, labels, doubts)


def _as_words(variable: Any) -> Any:
    """Unless xarray has decoded them, names are rows of single characters."""
    if variable.dtype != "S1" or variable.ndim != 2:
        return variable
    return variable[:, 0].copy(data=np.array([b"".join(row) for row in variable.to_numpy()]))


def _series(
    values: NDArray[Any], dims: tuple[Hashable, ...], layout: Layout
) -> tuple[dict[Hashable, int], NDArray[Any]]:
    places = [dim for dim in dims if dim not in layout.along]
    values = values.transpose([dims.index(dim) for dim in (*places, *layout.along)])
    if layout.cells is not None:
        values = values.reshape(*values.shape[: len(places)], -1)[..., layout.cells]
        values = np.where(layout.cells < 0, np.nan, values) if (layout.cells < 0).any() else values
        places.append(layout.station)
    if "expver" in places and values.dtype.kind == "f":
        # ERA5 puts final and preliminary data side by side, each with gaps where the other has values.
        versions = np.moveaxis(values, places.index("expver"), 0)
        merged = np.take_along_axis(versions, np.isnan(versions).argmin(axis=0)[None], 0)[0]
        values, places = merged, [dim for dim in places if dim != "expver"]
    sizes = {dim: size for dim, size in zip(places, values.shape, strict=False) if size != 1}
    return sizes, values.reshape(int(np.prod(values.shape[:-1])), values.shape[-1])


def labels_of(record: Record, dim: Hashable, spell: Callable[[Any], str] | None = None) -> list[Any] | None:
    """A different name for each place along a dimension, or None if they must go by their positions.

    The classes prefer the dimension's own labels. The reader, which `spell`s them, prefers names to numbers.
    """
    along = record.labels.get(dim, {})

    def merit(name: Hashable) -> tuple[bool, ...]:
        is_own, is_text = name == dim, along[name].dtype.kind in "OSUT"
        is_marked = along[name].attrs.get("cf_role") == "timeseries_id"
        is_number = is_own or bool(re.search(r"(?i)(^|_)id$", str(name)))
        return (is_marked, is_text and is_own, is_text, is_number) if spell else (is_own, is_marked, is_text)

    faulty = []
    for name in (name for name in sorted(along, key=merit, reverse=True) if any(merit(name))):
        labels = [
            x.decode(errors="replace").strip() if isinstance(x, bytes) else x
            for x in _entries(name, along[name])
        ]
        labels = [spell(x) if spell else x.item() if isinstance(x, np.generic) else x for x in labels]
        if len(set(labels)) < len(labels) or (spell and "" in labels):
            faulty.append(name)
        elif labels != list(range(len(labels))):
            return labels
    for name in faulty[:1]:
        found = f"some of the names in {checks.show(name)} are blank or repeat"
        record.doubts.append(Doubt("names", f"{found}, so the stations were numbered; give each its own"))
    return None


def _entries(name: Hashable, labels: Any) -> Any:
    """The same whether or not xarray has decoded them: dates as dates, and lead times in their own units."""
    if labels.dtype.kind == "m" and "units" in labels.encoding:
        return values_of(name, labels, [], from_file=True).astype(labels.encoding.get("dtype", float))
    if labels.dtype.kind in "fiu" and holds_dates(name, labels):
        with contextlib.suppress(ValueError, TypeError, OverflowError):
            return decoded(labels.to_numpy(), labels.attrs)
    return labels.to_numpy()
