import warnings
from dataclasses import replace

import pandas as pd
import pytest

import betatail as bt
from betatail._files.complete import usable
from betatail._files.formats.source import Source
from betatail._files.options import ReadOptions
from betatail._files.reader import read_dataset


@pytest.fixture
def read(tmp_path):
    """Reads bytes, text or a frame from a file with no suffix. The warnings come back as sentences."""

    def read(content, keep_gaps=False, **options):
        content = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        data = read_dataset([Source(str(path), "data")], ReadOptions(**options), fewest=2)
        data = usable(data, keep_gaps=keep_gaps)
        return replace(data, notes=[note.message for note in data.notes])

    return read


@pytest.fixture
def frame_of(tmp_path):
    """`betatail.read` of contents saved as a.csv, b.csv and so on. `attrs` has the warnings, by kind."""

    def frame_of(*contents, **options):
        paths = [tmp_path / f"{letter}.csv" for letter in "abcdef"[: len(contents)]]
        for path, content in zip(paths, contents, strict=True):
            content = content.to_csv() if isinstance(content, pd.DataFrame) else content
            path.write_bytes(content.encode() if isinstance(content, str) else content)
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always", bt.BetatailWarning)
            frame = bt.read(paths, **options)
        frame.attrs = {warning.message.kind: str(warning.message) for warning in caught}
        return frame

    return frame_of
