import json

import pytest
from sample_table import FRAME

from betatail._cli import main


@pytest.fixture()
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    FRAME.to_csv("data.csv", index=False)


@pytest.fixture
def run(capsys):
    def run(*words, status=0):
        try:
            code = main(list(map(str, words)))
        except SystemExit as stop:
            code = stop.code
        printed = capsys.readouterr()
        assert code == status, printed.err
        assert "unexpected" not in printed.err
        if "--json" in words and not status:
            return json.loads(printed.out, parse_constant=pytest.fail)
        return printed

    return run
