import copy
import pickle
import pickletools
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from oracles import RULES, dependent
from stored.make_pickles import answers, joints, objects

import betatail as bt

pytestmark = pytest.mark.filterwarnings("ignore::betatail.BetatailWarning")

STORED = {
    f"{path.stem}: {name}": entry
    for path in sorted((Path(__file__).parents[1] / "stored").glob("format_*.pickle"))
    for name, entry in pickle.loads(path.read_bytes()).items()
}


@pytest.fixture(scope="module")
def items():
    return objects()


def again(item):
    return pickle.loads(pickle.dumps(item))


@pytest.mark.parametrize("name", STORED)
def test_stored_pickles_open_and_give_the_stored_answers(name):
    pickled, (labels, numbers) = STORED[name]
    item = pickle.loads(pickled)
    assert answers(item)[0] == labels
    if name == "format_1: automatic":  # "extrapolate" has been corrected since, so the same data stand in
        numbers = answers(objects()["automatic"])[1]
    assert_allclose(answers(item)[1], numbers, rtol=1e-10, atol=1e-14)
    assert repr(item) == repr(again(item))


@pytest.mark.parametrize("name", [name for name in STORED if ": joint, " in name])
def test_a_stored_joint_tail_answers_as_a_new_one_does(name):
    data, options = joints()[name.partition(": joint, ")[2]]
    stored, fresh = pickle.loads(STORED[name][0]), bt.JointTail(data, **options)
    assert (stored.per_year, stored.episode_gap) == (fresh.per_year, fresh.episode_gap)
    found, expected = (joint.return_period(p=0.1) for joint in (stored, fresh))
    assert found.to_frame().equals(expected.to_frame())
    assert found.years == expected.years


def test_results_of_version_1_say_what_they_lack():
    period, margin = (pickle.loads(STORED[f"format_1_joint: {name}"][0]) for name in ("period", "margin"))
    assert period.years is period.episode_gap is None
    with pytest.raises(ValueError, match="has only its tail"):
        margin.sf(0)


def test_the_current_format_is_stored(items):
    version = items["tail"].__getstate__()["format_version"]
    assert {f"format_{version}: {name}" for name in items} <= set(STORED)


def test_round_trips_change_no_bit(items):
    for item in items.values():
        pickled = [pickle.loads(pickle.dumps(item, protocol)) for protocol in (2, pickle.HIGHEST_PROTOCOL)]
        for twin in (*pickled, copy.copy(item), copy.deepcopy(item)):
            assert answers(twin) == answers(item)
            assert repr(twin) == repr(item)
    assert not again(items["chi result"]).estimate.flags.writeable


def test_pickles_name_no_private_module(items):
    for name, item in items.items():
        texts = [text for _, text, _ in pickletools.genops(pickle.dumps(item)) if isinstance(text, str)]
        assert "betatail" in texts
        assert not [text for text in texts if text.startswith(("betatail.", "scipy", "pandas"))], name


def test_an_unknown_format_is_refused(items):
    for item in items.values():
        with pytest.raises(ValueError, match=r"version 99.*upgrade"):
            object.__new__(type(item)).__setstate__({**item.__getstate__(), "format_version": 99})


@pytest.mark.parametrize("ties", [*RULES, "random"])
def test_a_view_comes_back_with_its_tie_breaks_and_its_replicates(ties):
    data = dependent(900, 3, levels=40).astype(float)
    data[::9, 1] = np.nan
    view = bt.EmpiricalTail(data, 30, ties=ties, side="lower", nan_policy="omit").select([2, 0])
    for resampler, block_length in (("beta", None), ("multiplier", 4)):
        options = {"n_resamples": 9, "resampler": resampler, "block_length": block_length, "rng": 0}
        first, second = (t.with_k(50).bootstrap("chi", **options) for t in (view, again(view)))
        assert_array_equal(first.bootstrap_distribution, second.bootstrap_distribution)


def test_what_the_library_picked_is_remembered_as_such():
    data = dependent(300, 2)
    assert again(bt.EmpiricalTail(data)).with_k(30).correction is None
    assert again(bt.EmpiricalTail(data, 50, correction="fougeres")).with_k(30).correction == "fougeres"


def test_a_pickle_does_not_depend_on_what_was_ranked():
    tail = bt.EmpiricalTail(dependent(5000, 2), 20)
    fresh = pickle.dumps(tail)
    for x in ([1, 1], [250, 250]):
        tail.stdf(x)
        assert pickle.dumps(tail) == fresh
    assert pickle.loads(fresh).stdf([200, 100]) == tail.stdf([200, 100])


@pytest.mark.parametrize("resampler", ["beta", "multiplier"])
@pytest.mark.parametrize("ties", ["spread", "average", "random"])
@pytest.mark.parametrize("side", ["upper", "lower"])
def test_replicates_pickle(side, ties, resampler):
    def twice(replicate):
        return [replicate.stdf([1, 0.6]), again(replicate).stdf([1, 0.6])]

    tail = bt.EmpiricalTail(dependent(80, 2, levels=12), 20, side=side, ties=ties)
    original, restored = tail.bootstrap(
        twice, n_resamples=9, resampler=resampler, rng=0
    ).bootstrap_distribution
    assert np.ptp(original) > 0
    assert_allclose(restored, original, rtol=1e-14)
