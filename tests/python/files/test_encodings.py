"""Text in the encodings that people save it in."""

import gzip

import numpy as np
import pytest
from small_tables import VALUES, write


@pytest.mark.parametrize(
    "encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"]
)
def test_encodings(read, encoding):
    names = ["Débit à Liège", "Köln €", "Mosel" if encoding == "cp1252" else "淀川"]
    for pack in (bytes, gzip.compress):
        data = read(pack(write(";", names=names).encode(encoding)))
        assert (data.columns, data.notes) == (names, [])
        np.testing.assert_array_equal(data.values, VALUES)


def test_another_code_page_is_pointed_out_and_can_be_named(read):
    content = write(names=["Волга", "Дон", "Нева"]).encode("cp1251")
    assert "encoding" in read(content).notes[0]
    assert read(content, encoding="cp1251").columns == ["Волга", "Дон", "Нева"]
