from dataclasses import replace

import pandas as pd
import pytest

from betatail._files.formats.source import Source
from betatail._files.options import ReadOptions
from betatail._files.reader import read_dataset


@pytest.fixture
def read(tmp_path):
    """Reads bytes, text or a frame from a file with no suffix. The warnings come back as sentences."""

    def read(content, **options):
        content = content.to_csv(index=False) if isinstance(content, pd.DataFrame) else content
        path = tmp_path / "data"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        data = read_dataset(Source(str(path), "data"), ReadOptions(**options))
        return replace(data, notes=[note.text for note in data.notes])

    return read
