"""What every model adds to the shared vocabulary."""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Hashable, Iterable
from typing import Any, TypeVar

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray, Rng
from betatail._estimator.vocabulary import TailDependence
from betatail._models.arrays import IndexArray, blocks
from betatail._models.names import Names, distinct_positions
from betatail._models.quadrature import unit_rule

_Self = TypeVar("_Self", bound="Model")


class Model(TailDependence):
    """A parametric model. Its state is the arguments of its constructor, and the names of its variables."""

    _names: Names | None = None

    @property
    @abstractmethod
    def params(self) -> dict[str, Any]:
        """The parameters that `fit` estimates, by argument name."""

    def _arguments(self) -> dict[str, Any]:
        """The arguments that build this model."""
        return self.params

    @abstractmethod
    def _selected(self, positions: list[int]) -> dict[str, Any]:
        """The arguments that change when only these variables are kept."""

    @abstractmethod
    def _pair_stdf(self, first: IndexArray, second: IndexArray, x: FloatArray, y: FloatArray) -> FloatArray:
        """The stdf of pairs of variables, at positive coordinates. The result broadcasts with all four."""

    def _pair_integral(self, first: IndexArray, second: IndexArray) -> FloatArray:
        """The integral of each pair's stdf over the unit square. This one serves if the two are alike."""
        t, rule = unit_rule()
        edge = self._pair_stdf(first[:, None], second[:, None], np.ones(1), t)
        return np.broadcast_to(2 / 3 * (edge @ rule), len(first)).copy()

    @abstractmethod
    def _extremal_logs(self, site: int, n: int, generator: np.random.Generator) -> FloatArray:
        """The d x n logarithms of each variable over that at `site`, in events where that one is extreme."""

    @abstractmethod
    def _gradient(self, points: FloatArray) -> FloatArray:
        """The q x d partial derivatives of the stdf: shared equally at a kink, and 0 at a zero coordinate."""

    @abstractmethod
    def _draw(self, n: int, generator: np.random.Generator) -> FloatArray:
        """A d x n sample: NumPy is quickest with the long axis last."""

    def sample(self, n: int, *, rng: Rng = None) -> FloatArray:
        """Draw independent rows from the model, exactly.

        Parameters
        ----------
        n : int
            The number of rows.
        rng : int, numpy.random.Generator or None, optional
            The seed, or where to draw it from.

        Returns
        -------
        ndarray, shape (n, d)
            Rows of the max-stable law ``exp(-stdf(1 / z))``, which has unit Frechet margins.
            For `Clayton`, rows of the copula, which has uniform margins.
        """
        n = checks.integer("n", n, minimum=0)
        checks.require_memory(f"a sample of n={n} rows", 8 * n * self.d)
        generator = np.random.default_rng(checks.seed(rng))
        rows = np.empty((n, self.d))
        for block in blocks(n, min(self.d, 64)):
            rows[block] = self._draw(block.stop - block.start, generator).T
        return rows

    def select(self: _Self, columns: Iterable[Hashable]) -> _Self:
        """The model of some of the variables, in the order given.

        Parameters
        ----------
        columns : sequence
            At least two positions, or names. A fitted model has the names of its data, and one that was
            built from a frame has those of the frame's index.

        Examples
        --------
        >>> import betatail as bt
        >>> bt.MaxLinear([[1, 0], [0.5, 0.5], [0, 1]]).select([2, 1])
        MaxLinear(coefficients=[[0.0, 1.0], [0.5, 0.5]])
        """
        positions = distinct_positions(columns, self._names, self.d)
        names = None if self._names is None else tuple(self._names[j] for j in positions)
        return type(self)(**self._arguments() | self._selected(positions))._with_names(names)

    def _with_names(self: _Self, names: Names | None) -> _Self:
        model = object.__new__(type(self))
        model._set(**self.__dict__ | {"_names": names})
        return model

    def _state(self) -> dict[str, Any]:
        return self._arguments() | ({} if self._names is None else {"names": self._names})

    def _restore(self, state: dict[str, Any]) -> None:
        names = state.pop("names", None)
        type(self).__init__(self, **state)
        self._set(_names=names)

    def _key(self) -> tuple[object, ...]:
        return tuple(
            (value.shape, *value.flat) if isinstance(value, np.ndarray) else value
            for value in self._arguments().values()
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and type(other) is type(self) and other._key() == self._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        def text(value: object) -> str:
            if not isinstance(value, np.ndarray):
                return repr(value)
            return (
                repr(value.tolist()) if value.size <= 16 else f"<{' x '.join(map(str, value.shape))} array>"
            )

        arguments = (f"{name}={text(value)}" for name, value in self._arguments().items())
        return f"{type(self).__name__}({', '.join(arguments)})"
