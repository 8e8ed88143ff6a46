"""A DataArray or a Dataset as variables with time along their last axis."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from betatail._base import checks
from betatail._base.warning import Doubt
from betatail._cf.layouts import Layout, find_layout
from betatail._cf.values import values_of


class Variable(NamedTuple):
    name: Hashable
    places: dict[Hashable, int]  # The dimensions along which it has several series, and their sizes.
    series: NDArray[Any]  # A row for each place.
    about: Mapping[str, Any]

    @property
    def is_flag(self) -> bool:
        marked = self.about.keys() & {"flag_meanings", "flag_values", "flag_masks"}
        return bool(marked) or str(self.about.get("standard_name")).endswith(("status_flag", "quality_flag"))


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

    variables, others = [], {}
    for name, variable in own.items():
        if name not in everything or "instance_dimension" in variable.attrs:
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


def labels_of(array: Any) -> list[Any]:
    """The entries of an array that may name stations, with bytes as text."""
    entries = array.to_numpy()
    return [x.decode(errors="replace").strip() if isinstance(x, bytes) else x for x in entries]
