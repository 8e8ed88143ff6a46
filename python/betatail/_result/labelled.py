"""An answer's flat labels as the dimensions and coordinates of an xarray Dataset."""

from __future__ import annotations

from collections.abc import Hashable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Labels: TypeAlias = Sequence[tuple[Hashable, NDArray[Any]]]

# The last axes of some answers. The axes before them are those of the question.
_OWN_AXES = ("point", "variable", "first", "second")


def is_level(values: NDArray[Any]) -> bool:
    """Levels, periods and chances are floats. Names, and the labels of scenarios, are never stored so."""
    return values.dtype.kind == "f"


def own_axes(labels: Labels) -> int:
    """How many of the last labels stand for an axis each."""
    count = 0
    for name, values in reversed(labels):
        if is_level(values) or name not in _OWN_AXES:
            break
        count += 1
    return count


def as_dataset(
    arrays: Mapping[str, NDArray[Any]], labels: Labels, entries: NDArray[np.intp], about: Mapping[str, Any]
) -> Any:
    """`arrays` have one shape, and `labels` describe its flat `entries`."""
    try:
        import xarray as xr
    except ImportError:
        raise ImportError('to_xarray() needs xarray: pip install "betatail[netcdf]"') from None
    shape = next(iter(arrays.values())).shape
    places = np.unravel_index(entries, shape) if shape else ()
    asked, leading = len(labels) - own_axes(labels), len(shape) - own_axes(labels)
    own = [str(name) for name, _ in labels[asked:]]
    names = _free_names([name for name, _ in labels[:asked]], {*arrays, *own})
    spans = [_axes_of_change(values, places) for _, values in labels[:asked]]
    if shape[:leading] == (1,):  # Nothing changes along a list of one question, yet its labels are its own.
        spans = [span if span else (0,) for span in spans]

    dims = []
    for axis in range(leading):
        along = [i for i in range(asked) if spans[i] == (axis,)]
        along = [i for i in along if not is_level(labels[i][1])] or along
        plain = "scenario" if leading == 1 else f"scenario_{axis}"
        dims += [names[along[0]]] if len(along) == 1 else _free_names([plain], {*arrays, *names})
    dims += own
    spans += [(axis,) for axis in range(leading, len(shape))]

    coordinates = {}
    for name, (_, values), span in zip(names + own, labels, spans, strict=True):
        if len(values):
            laid_out = np.full([shape[axis] for axis in span], values[0].item() if is_level(values) else None)
            laid_out[tuple(places[axis] for axis in span)] = values if span else values[0]
            coordinates[name] = ([dims[axis] for axis in span], laid_out)
    if own == ["first", "second"] and len(entries):  # Each pair is listed once, so each axis lacks one name.
        variables = np.concatenate([coordinates["first"][1][:1], coordinates["second"][1][1:]])
        coordinates |= {name: ([name], variables) for name in own}
    return xr.Dataset(
        {name: (dims, values.copy()) for name, values in arrays.items()},
        {name: (along, _typed(values)) for name, (along, values) in coordinates.items()},
        dict(about),
    )


def _axes_of_change(values: NDArray[Any], places: Sequence[NDArray[np.intp]]) -> tuple[int, ...]:
    """The axes on which a label depends."""
    import pandas as pd

    codes = pd.factorize(values)[0]

    def distinct(rows: list[NDArray[np.intp]]) -> int:
        return int(np.unique(rows, axis=1).shape[1]) if rows else 1

    others = [[place for j, place in enumerate(places) if j != axis] for axis in range(len(places))]
    return tuple(axis for axis, rest in enumerate(others) if distinct([*rest, codes]) > distinct(rest))


def _free_names(wanted: Sequence[Hashable], taken: set[str]) -> list[str]:
    """A variable may be called "low" too, or have only a number, and then gives way."""
    names: list[str] = []
    for label in wanted:
        name = label if isinstance(label, str) else f"column_{label}"
        while name in taken or name in names:
            name += "_"
        names.append(name)
    return names


def _typed(values: NDArray[Any]) -> Any:
    """Numbers and dates leave their boxes, so that they can be selected by range and written to a file."""
    import pandas as pd

    return pd.Series(values.ravel()).infer_objects().to_numpy().reshape(values.shape)
