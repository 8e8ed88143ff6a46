"""Immutable objects whose pickles carry a format version."""

from __future__ import annotations

from typing import Any, NoReturn, TypeVar

import numpy as np

FORMAT_VERSION = 2

_Named = TypeVar("_Named")


def public(item: _Named) -> _Named:
    """Have pickles name a class as ``betatail.Name``, so that its private module is free to move."""
    item.__module__ = "betatail"
    return item


class Frozen:
    """Base of every object and result.

    A subclass sets its attributes through `_set`. By default all of them are pickled; one that holds caches
    or compiled objects overrides `_state` and `_restore` to store plain values and arrays only.
    """

    def _set(self, **attributes: Any) -> None:
        for value in attributes.values():
            if isinstance(value, np.ndarray):
                value.flags.writeable = False
        self.__dict__.update(attributes)

    def _state(self) -> dict[str, Any]:
        return dict(self.__dict__)

    def _restore(self, state: dict[str, Any]) -> None:
        self._set(**state)

    def _from_version_1(self, state: dict[str, Any]) -> dict[str, Any]:
        return state

    def __setattr__(self, name: str, value: object) -> NoReturn:
        raise AttributeError(f"cannot set {name!r}: {type(self).__name__} is immutable; make a new one")

    def __delattr__(self, name: str) -> NoReturn:
        raise AttributeError(f"cannot delete {name!r}: {type(self).__name__} is immutable")

    def __getstate__(self) -> dict[str, Any]:
        return {"format_version": FORMAT_VERSION, **self._state()}

    def __setstate__(self, state: dict[str, Any]) -> None:
        state = dict(state)
        version = state.pop("format_version", None)
        if version not in range(1, FORMAT_VERSION + 1):
            raise ValueError(
                f"this {type(self).__name__} was pickled in format version {version!r}, and this release "
                f"reads versions 1 to {FORMAT_VERSION}; upgrade betatail"
            )
        self._restore(self._from_version_1(state) if version == 1 else state)
