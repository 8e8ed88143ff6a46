"""The labels that callers give their questions, such as the index of a frame of scenarios."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from betatail._base.checks import is_instance
from betatail._tables.labels import is_default


def scenario_labels(levels: Any, shape: tuple[int, ...]) -> tuple[tuple[Hashable, NDArray[Any]], ...]:
    """The name of each kind of label, and its value for each of the questions, which have `shape`."""
    if isinstance(levels, Mapping):
        found = [_indexes(entry) for entry in levels.values() if np.shape(entry) == shape]
        found = [indexes for indexes in found if indexes]
        # Levels are paired by position, so labels that disagree would mislabel some of them.
        agree = all(a.equals(b) for other in found[1:] for a, b in zip(found[0], other, strict=True))
        indexes = found[0] if found and agree else []
    else:
        indexes = _indexes(levels)[: len(shape)]
    labels = []
    for axis, index in enumerate(indexes):
        if index.names != [None] or not is_default(index):
            places = np.unravel_index(np.arange(np.prod(shape)), shape)[axis]
            for level, name in enumerate(index.names):
                values = index.get_level_values(level).to_numpy(dtype=object)
                plain = "scenario" if len(shape) == index.nlevels == 1 else f"scenario_{axis + level}"
                labels.append((plain if name is None else name, values[places]))
    return tuple(labels)


def _indexes(value: Any) -> list[Any]:
    if is_instance(value, "pandas", "Series", "DataFrame"):
        return list(value.axes)
    if is_instance(value, "xarray", "DataArray"):
        return [value.get_index(dimension) for dimension in value.dims]
    return []
