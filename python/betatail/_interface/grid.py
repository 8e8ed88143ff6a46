"""A `JointTail` for each cell of a grid, on xarray's `apply_ufunc`, and so on Dask if the data are."""

from __future__ import annotations

from collections.abc import Hashable, Mapping
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from betatail._base import checks
from betatail._base.checks import FloatArray
from betatail._base.frozen import Frozen, public
from betatail._base.warning import silenced, warn
from betatail._estimator.empirical import core_workers
from betatail._interface.cells import FIELDS, Ask, Cells, summary
from betatail._interface.events import one_of
from betatail._interface.joint import JointTail
from betatail._result.estimate import Estimate

# Levels that are neither too common nor too rare for a record of normal noise.
_STAND_INS = {"levels": 2.5, "p": 0.01, "marginal_period": 10.0}


@public
class JointGrid(Frozen):
    """The answers of `JointTail` for every cell of a grid, such as that of a reanalysis.

    Each answer is an xarray Dataset with the grid's coordinates: `estimate`, `low`, `high`, `observed`, and
    `warnings`, which lists their kinds. A cell that cannot be answered is NaN, and has its reason there.
    If the data are Dask arrays the answers are lazy, and a chunk then holds the whole time of its cells.

    Parameters
    ----------
    dataset : xarray.Dataset or DataArray
        Each numeric data variable along `dim` is a variable, and each cell is a record of its own.
    dim : str
        The dimension of time.
    **options
        Those of `JointTail`. `workers` threads share the cells, by default one a core. Under Dask, its own
        threads do.

    Examples
    --------
    >>> import betatail as bt
    >>> import xarray as xr
    >>> rain, surge = bt.Logistic(0.5).sample(6000, rng=1).T.reshape(2, 3, 2000)
    >>> data = xr.Dataset({"rain": (("x", "time"), rain), "surge": (("x", "time"), surge)})
    >>> bt.JointGrid(data).probability(p=0.01).estimate.shape
    (3,)
    """

    _dataset: Any
    _dim: Hashable
    _options: dict[str, Any]
    _workers: int

    def __init__(self, dataset: Any, dim: Hashable = "time", **options: Any) -> None:
        if checks.is_instance(dataset, "xarray", "DataArray"):
            dataset = dataset.to_dataset(name="value" if dataset.name is None else dataset.name)
        if not checks.is_instance(dataset, "xarray", "Dataset"):
            raise TypeError(f"dataset must be an xarray Dataset, got {type(dataset).__name__}")
        bounds = dataset[dim].attrs.get("bounds") if dim in dataset.coords else None
        names = [
            name
            for name, array in dataset.items()
            if dim in array.dims and array.dtype.kind in "iuf" and name != bounds
        ]
        if not names:
            raise ValueError(
                f"no numeric variable has the dimension {checks.show(dim)}; set dim to that of time, among "
                f"{checks.show(tuple(dataset.sizes))}"
            )
        workers = core_workers(options.pop("workers", None))
        if options.get("rng") is not None:
            options["rng"] = checks.seed(options["rng"])
        self._set(_dataset=dataset[names], _dim=dim, _options=options, _workers=workers)
        self._stand_in()

    def probability(
        self,
        levels: Any = None,
        *,
        p: Any = None,
        marginal_period: Any = None,
        at_least: int | None = None,
        given: Any = None,
    ) -> Any:
        """As in `JointTail`. Each level is a number, or a DataArray such as a map of dike heights."""
        argument, value, _ = one_of(levels=levels, p=p, marginal_period=marginal_period)
        return self._event(partial(JointTail.probability, at_least=at_least, given=given), argument, value)

    def return_period(
        self, levels: Any = None, *, p: Any = None, marginal_period: Any = None, at_least: int | None = None
    ) -> Any:
        """As in `JointTail`, with levels as in `probability`."""
        argument, value, _ = one_of(levels=levels, p=p, marginal_period=marginal_period)
        return self._event(partial(JointTail.return_period, at_least=at_least), argument, value)

    def return_level(self, period: ArrayLike | None = None, *, p: ArrayLike | None = None) -> Any:
        """For one period or chance, or a list of them. The answers gain the dimension `variable`."""
        argument, value, _ = one_of(period=period, p=p)
        rarities = checks.real_array(argument, value)
        axes = _axis(argument, rarities) | {"variable": list(self._dataset)}
        return self._mapped(partial(JointTail.return_level, period=period, p=p), [], [], axes)

    def chi(self, p: ArrayLike) -> Any:
        """For one chance or a list of them. The answers gain the dimensions `first` and `second`."""
        chances = checks.real_array("p", p)
        axes = _axis("p", chances) | {name: list(self._dataset) for name in ("first", "second")}
        return self._mapped(partial(JointTail.chi, p=chances), [], [], axes)

    def __repr__(self) -> str:
        sizes = ", ".join(f"{name}: {size}" for name, size in self._dataset.sizes.items())
        return f"<JointGrid: {sizes}; variables {checks.show(tuple(self._dataset))}>"

    def _cells(self) -> Cells:
        data, dim = self._dataset, self._dim
        times = {
            name: array.variable.compute() for name, array in data.coords.items() if array.dims == (dim,)
        }
        return Cells({name: (a.attrs, a.encoding) for name, a in data.items()}, dim, times, self._options)

    def _stand_in(self) -> JointTail:
        """Of normal noise. What fails on it is a fault of the options or the question, and not of a cell."""
        cells = self._cells()
        plain = replace(
            cells,
            variables=dict.fromkeys(cells.variables, ({}, {})),
            options=cells.options | {"thresholds": None},
        )
        noise = np.random.default_rng(0).normal(size=(len(cells.variables), self._dataset.sizes[self._dim]))
        with silenced():
            return plain.joint(list(noise))

    def _event(self, method: Ask, argument: str, value: Any) -> Any:
        names = list(value) if isinstance(value, Mapping) else None
        if names is None and argument == "levels":
            raise TypeError(f"levels must map names to numbers or DataArrays, got {checks.show(value)}")
        levels = [
            level if checks.is_instance(level, "xarray", "DataArray") else checks.real(argument, level)
            for level in ([value] if names is None else value.values())
        ]
        if any(self._dim in getattr(level, "dims", ()) for level in levels):
            raise ValueError(f"{argument} must not vary along {checks.show(self._dim)}")
        trial = [
            level if isinstance(level, float) and argument != "levels" else _STAND_INS[argument]
            for level in levels
        ]
        return self._mapped(partial(_asked_at, method, argument, names), levels, trial, {})

    def _mapped(self, ask: Ask, levels: list[Any], trial: list[float], axes: dict[str, Any]) -> Any:
        import xarray as xr

        data, dim = self._dataset, self._dim
        if taken := [name for name in (*axes, *FIELDS, "warnings") if name in {*data.coords, *data.sizes}]:
            raise ValueError(f"the answers need the name {checks.show(taken[0])}; rename it in the dataset")
        with silenced():
            ask(self._stand_in(), *trial)
        is_lazy = any(getattr(array, "chunks", None) for array in [*data.values(), *levels])
        shape = tuple(map(len, axes.values()))
        *fields, notes = xr.apply_ufunc(
            partial(self._cells().answered, ask, shape, 1 if is_lazy else self._workers),
            *(_whole_in_time(array, dim) for array in data.values()),
            *levels,
            input_core_dims=[[dim]] * len(data) + [[]] * len(levels),
            output_core_dims=[list(axes)] * len(FIELDS) + [[]],
            output_dtypes=[np.float64] * len(FIELDS) + [object],
            dask="parallelized",
            dask_gufunc_kwargs={"output_sizes": dict(zip(axes, shape, strict=True)), "allow_rechunk": True},
            keep_attrs=True,  # for the coordinates
        )
        if not is_lazy and (line := summary(notes.values)):
            warn(line, kind="cells")
        found = xr.Dataset({**dict(zip(FIELDS, fields, strict=True)), "warnings": notes}, axes)
        for array in found.values():
            array.attrs = {}
        return found.assign_attrs(confidence_level=self._options.get("confidence_level", 0.95))


def _asked_at(
    method: Ask, argument: str, names: list[Hashable] | None, joint: JointTail, *levels: float
) -> Estimate:
    return method(joint, **{argument: levels[0] if names is None else dict(zip(names, levels, strict=True))})


def _axis(argument: str, values: FloatArray) -> dict[str, Any]:
    if values.ndim > 1:
        raise ValueError(f"{argument} must be a number or a list of them, got shape {values.shape}")
    return {argument: values} if values.ndim else {}


def _whole_in_time(array: Any, dim: Hashable) -> Any:
    """Where time is split, the cells are split instead, so that a chunk stays about as large as it was."""
    if len(array.chunksizes.get(dim, ())) < 2:
        return array
    return array.chunk(dict.fromkeys(array.dims, "auto") | {dim: -1})
