"""What every model adds to the shared vocabulary."""

from __future__ import annotations

from abc import abstractmethod
from typing import Any

import numpy as np

from betatail._base import checks
from betatail._base.checks import FloatArray, Rng
from betatail._estimator.vocabulary import TailDependence
from betatail._models.arrays import blocks


class Model(TailDependence):
    """A parametric model. Its state is the arguments of its constructor, and nothing else."""

    @property
    @abstractmethod
    def params(self) -> dict[str, Any]:
        """The parameters that `fit` estimates, by argument name."""

    @abstractmethod
    def _state(self) -> dict[str, Any]:
        """The arguments that build this model."""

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

    def _restore(self, state: dict[str, Any]) -> None:
        type(self).__init__(self, **state)

    def _key(self) -> tuple[object, ...]:
        return tuple(
            (value.shape, *value.flat) if isinstance(value, np.ndarray) else value
            for value in self._state().values()
        )

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Model) and type(other) is type(self) and other._key() == self._key()

    def __hash__(self) -> int:
        return hash(self._key())

    def __repr__(self) -> str:
        def text(value: object) -> str:
            if not isinstance(value, np.ndarray):
                return repr(value)
            return repr(value.tolist()) if value.size <= 16 else "<{} x {} array>".format(*value.shape)

        arguments = (f"{name}={text(value)}" for name, value in self._state().items() if value is not None)
        return f"{type(self).__name__}({', '.join(arguments)})"


def exchangeable_chi(d: int, chi: float) -> FloatArray:
    """The pairwise coefficients of a model in which all pairs are alike."""
    matrix = np.full((d, d), chi)
    np.fill_diagonal(matrix, 1.0)
    return matrix
