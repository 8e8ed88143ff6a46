"""A file that cannot be read gets an error with the place and the remedy."""

import gzip
import itertools
import random
import re

import numpy as np
import pytest
from small_tables import BODY, CLEAN, HEADER, LAYOUTS, write

from betatail._files import limits
from betatail._files.errors import InputError

REFUSALS = {
    "a;b\n987;5\n1,234;7\n12;4": r"line 3, column 1 \('a'\).*1234 \(give decimal='point'\) or 1.234",
    "a\tb\n987\t5\n1.234\t7\n12\t4": "line 3, column 1.*decimal",
    "a,b\n987,5\n1.230,7\n12,4": "line 3, column 1.*decimal",
    "a;b;c\n987;5.5;1,5\n1,234;7;2\n12;4;1": "line 3, column 1.*decimal",
    "d;a;b\n1.2.2020;987;5\n2.2.2020;1,234;7\n3.2.2020;1;2": "line 3, column 2.*decimal",
    "a;b\n1.5;5\n2.5;7\n3,5;4": "line 4, column 1.*mixes decimal points and commas",
    "a,b\n5%,5\n7,7\n3%,4": "line 3, column 1.*mixes units",
    "a,b\n$5,5\n€7,7\n$3,4": "line 3, column 1.*mixes units",
    HEADER + "oops,2,3\n" + BODY: r"line 2, column 1 \('Rhein'\) holds 'oops'.*na='oops'",
    HEADER + "oops,what,3\n" + BODY: "line 2, column 1",
    CLEAN + "\n1,#DIV/0!,3\n": "line 9, column 2.*na='#DIV/0!'",
    CLEAN + "#VALUE!,2,3\n": "line 8, column 1",
    CLEAN + "1,01-May,3\n": "line 8, column 2",
    CLEAN + "1,10²,3\n": "line 8, column 2",
    CLEAN + "1,1-2,3\n": "line 8, column 2",
    CLEAN + "1,(-2),3\n": "line 8, column 2",
    CLEAN + "1,2\0\0005,3\n": "line 8, column 2",
    'n,a,b\n"x\ny",1,2\nz,3,4\nw,5,?': "line 5, column 3",
    "a,b\n" + "<0.1,1\n" * 9 + "0.5,2\n0.7,3\n": "line 2, column 1.*na='<0.1'",
    CLEAN + "1,234.5,2,3\n": "line 8 has 4 cells where the header has 3: column 4.*drop_ragged=True",
    HEADER + "1,234.5,2,3\n" + BODY: "line 2 has 4 cells",
    "1,234.5,2,3\n" + BODY: "line 1 has 4 cells",
    "a,b\n1,5,2,5\n3,1,4,7\n2,2,8,1\n": "line 2 has 4 cells.*delimiter",
    "a,b\n1,5,2\n3,1,4\n1,2,8\n": "line 2 has 3 cells",
    "flow\n1,5\n3,25\n7,1\n": "line 2.*decimal comma",
    'a,b,n\n1,2,x\n3,4,"\n5,6,"\n7,8,y\n': "line 3 opens a quote",
    'a,b,n\n1,2,x\n3,4,x\n5,6,"open': "line 4 opens a quote",
    "oops,2.5,3\n" + BODY: "line 1.*header=True or header=False",
    "6335020,6335030,6335045\n" + "1,2,3\n4,6,5\n9,8,7\n": "line 1.*header=True or header=False",
    "": "nothing in it",
    HEADER: "no rows of data",
    "a\n1.5\n2.5\n4": "at least two columns",
    "a,b\n1,\n,2\n3,\n,4": "no two columns have values in the same rows",
    "<!DOCTYPE html><html>": "web page",
    b"\x89PNG\r\n\x1a\n" + bytes(range(256)): "not a table",
    b"\xd0\xcf\x11\xe0\xa1\xb1": r"\.xls",
    gzip.compress(CLEAN.encode(), mtime=0)[:-9]: "damaged",
}


@pytest.mark.parametrize(("content", "message"), REFUSALS.items(), ids=range(len(REFUSALS)))
def test_refusals(read, content, message):
    with pytest.raises(InputError, match=message):
        read(content)


@pytest.mark.parametrize(
    ("limit", "content"),
    [
        ("MAX_BYTES", gzip.compress(b"0" * 10**5)),
        ("MAX_BYTES", CLEAN * 100),
        ("MAX_LINE", "0" * 2000),
        ("MAX_ROWS", CLEAN * 200),
        ("MAX_CELLS", CLEAN * 50),
        ("MAX_CELLS", write(" ") * 50),
        ("MAX_COLUMNS", ("1," * 2000 + "\n") * 3),
    ],
    ids=range(7),
)
def test_limits(read, monkeypatch, limit, content):
    monkeypatch.setattr(limits, limit, 1000)
    with pytest.raises(InputError, match="limit of 1,000"):
        read(content)


def test_mangled_files_give_numbers_or_a_message(read):
    generator = random.Random(0)
    pieces = [*',;\t \n"#.-e%(1', "NA", "inf", "1e999", "Total", "\n\n", "2020-01-01", ""]
    outcomes = set()
    for text in itertools.islice(itertools.cycle(LAYOUTS.values()), 60):
        parts = re.split(r"([,;\t\n ])", text)[: generator.choice([3, 12, 999, 999])]
        for _ in range(generator.randrange(1, 6)):
            parts[generator.randrange(len(parts))] = generator.choice(pieces)
        try:
            assert not np.isnan(read("".join(parts)).values).any()
            outcomes.add("read")
        except InputError:
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}
