"""Warnings as records: their kinds, and their wording for each kind of caller."""

import pickle
import re
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import betatail as bt
from betatail._base.terms import name_columns, spelt_by
from betatail._cli.spelling import as_flag

ROOT = Path(__file__).resolve().parents[3]
# The forms in which the sources name a kind.
KIND = re.compile(
    r'''(?:\bDoubt(?: \w+)?[({]|\b(?:add|pool|push_back)\(\s*\{?|\bkind(?:=|: str = | = ))\s*"([a-z]+)"'''
)


def one_warning(action):
    with pytest.warns(bt.BetatailWarning) as caught:
        action()
    (warning,) = caught
    return warning


def test_the_kind_survives_pickling_and_points_at_the_caller():
    warning = one_warning(lambda: bt.EmpiricalTail(bt.Logistic(0.5).sample(30, rng=0)))
    copy = pickle.loads(pickle.dumps(warning.message))
    assert (copy.kind, str(copy), warning.filename) == ("few", str(warning.message), __file__)


def test_a_users_own_warning_has_a_kind():
    warning = pickle.loads(pickle.dumps(bt.BetatailWarning("x")))
    assert (warning.kind, str(warning)) == ("other", "x")


def test_a_fallback_in_the_middle_of_a_call():
    tail = bt.EmpiricalTail(np.tile(np.arange(500) * 37 % 500, (2, 1)).T, 20, correction="fougeres")
    assert one_warning(tail.chi).message.kind == "fallback"


def test_remedies_are_put_in_the_callers_terms_and_names_stay_text():
    data = pd.DataFrame(bt.Logistic(0.05).sample(500, rng=0), columns=["{k}", 'smoothing="none"'])
    in_python = str(one_warning(lambda: bt.EmpiricalTail(data)).message)
    with spelt_by(as_flag):
        in_flags = str(one_warning(lambda: bt.EmpiricalTail(data)).message)
    assert in_python.endswith('use smoothing="none"')
    assert in_flags.endswith("use --smoothing none")
    assert all("""columns '{k}' and 'smoothing="none"' are""" in text for text in (in_python, in_flags))


def test_a_long_list_of_columns_is_cut_short():
    assert name_columns(range(9)) == "columns 0, 1, 2 and 6 more"


def test_the_manual_lists_every_kind():
    sources = [*(ROOT / "cpp").rglob("*.hpp"), *(ROOT / "python").rglob("*.py")]
    kinds = {kind for source in sources for kind in KIND.findall(source.read_text("utf-8"))}
    manual = (ROOT / "docs" / "warnings.md").read_text("utf-8")
    heads = re.findall(r"^- (.*?): ", manual, re.MULTILINE)
    # The others are kinds of NumPy's sort and isin, and an argument of the command line.
    assert set(re.findall(r"\w+", " ".join(heads))) == kinds - {"stable", "table", "files"}
