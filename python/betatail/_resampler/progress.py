"""A progress bar for those who are watching."""

from __future__ import annotations

import sys
import time
import warnings
from typing import Any

import numpy as np

from betatail._base import checks

_PATIENCE = 1.0  # seconds before a bar that nobody asked for appears


def _someone_watches() -> bool:
    shell = getattr(sys.modules.get("IPython"), "get_ipython", lambda: None)()
    if hasattr(shell, "kernel"):
        return True
    return hasattr(sys.stderr, "isatty") and sys.stderr.isatty()


class Progress:
    """Call it with the number of units done. tqdm is loaded only when there is a bar to draw."""

    def __init__(self, wanted: object, total: int, task: str = "bootstrap", unit: str = "replicates") -> None:
        if wanted is not None and not isinstance(wanted, bool | np.bool_):
            raise TypeError(f"progress must be True, False or None, got {checks.show(wanted)}")
        has_stream = sys.stderr is not None and not getattr(sys.stderr, "closed", False)
        self._shown = has_stream and (_someone_watches() if wanted is None else wanted)
        self._due = time.monotonic() + (0 if wanted else _PATIENCE)
        self._look: dict[str, Any] = {"total": total, "desc": task, "unit": f" {unit}"}
        self._bar: Any = None

    def __call__(self, done: int) -> None:
        if self._bar is not None:
            self._bar.update(done - self._bar.n)
        elif self._shown and time.monotonic() >= self._due:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # a notebook without widgets gets the text bar
                from tqdm.auto import tqdm

            self._bar = tqdm(initial=done, leave=False, **self._look)

    def __enter__(self) -> Progress:
        return self

    def __exit__(self, *exception: object) -> None:
        if self._bar is not None:
            self._bar.close()
