"""`betatail fit` recovers the model that made the data, and finds each variable's site."""

import json

import numpy as np
import pandas as pd
import pytest

import betatail as bt
from betatail._cli import main
from betatail._cli.reading.sources import source_of
from betatail._files.errors import InputError, Notes
from betatail._files.locations import read_locations
from betatail._files.options import ReadOptions
from betatail._files.reader import read_dataset

SITES = np.array([[0, 0], [30, 5], [10, 60], [95, 70], [45, 30]])
MODELS = {
    "logistic": bt.Logistic(0.4, 3),
    "clayton": bt.Clayton(2.0, 2),
    "max-linear": bt.MaxLinear([[0.9, 0.1], [0.35, 0.65], [0.6, 0.4]]),
    "husler-reiss": bt.HuslerReiss([[0, 1, 2], [1, 0, 1.5], [2, 1.5, 0]]),
    "brown-resnick": bt.BrownResnick(SITES, 1.3, 80.0),
}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def save(data):
    pd.DataFrame(data, columns=list("abcde")[: data.shape[1]]).to_csv("data.csv", index=False)


@pytest.mark.parametrize("name", MODELS)
def test_every_family(capsys, name):
    save(MODELS[name].sample(8000, rng=0))
    words = ["fit", "data.csv", "--model", name, "--k", "200"]
    if name == "brown-resnick":
        pd.DataFrame(SITES, index=list("abcde"), columns=["x", "y"])[::-1].to_csv("sites.csv")
        words += ["--locations", "sites.csv"]
    assert main([*words, "--json"]) == 0
    result = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert result["converged"]
    assert main(words) == 0
    report = capsys.readouterr().out
    for key, truth in MODELS[name].params.items():
        found, error = np.array(result["params"][key]), np.array(result["standard_error"][key])
        assert np.all(np.abs(found - truth) <= 4 * error)
        assert np.all(error <= 0.3 * np.abs(truth))
        assert f"{found.max():.4f}" in report
    assert f"chi-square {result['goodness_of_fit']['statistic']:.1f}" in report


def test_an_unidentified_parameter_is_null_and_warned_of(capsys, tmp_path):
    save(bt.Logistic(0.5).sample(1000, rng=0))
    (tmp_path / "sites.csv").write_text("0,0\n3,4\n")
    words = ["fit", "data.csv", "--model", "brown-resnick", "--locations", "sites.csv", "--k", "50"]
    assert main([*words, "--json"]) == 0
    result = json.loads(capsys.readouterr().out, parse_constant=pytest.fail)
    assert result["standard_error"]["rho"] is None
    assert any("--model" in warning and "points" not in warning for warning in result["warnings"])
    assert main(words) == 0
    assert "unknown" in capsys.readouterr().out


@pytest.fixture
def locate(tmp_path):
    def locate(content, header="date,a,b,c", **options):
        rows = "".join(f"2020-01-0{i},{i}.5,{i * i % 7}.5,{9 - i}.25\n" for i in range(1, 9))
        (tmp_path / "data.csv").write_text(f"{header}\n{rows}")
        (tmp_path / "sites.csv").write_text(content)
        options = ReadOptions(**options)
        return read_locations(
            source_of("sites.csv"), read_dataset([source_of("data.csv")], options), options, Notes()
        )

    return locate


@pytest.mark.parametrize(
    "content",
    [
        "station,x,y\nc,4,5.5\nextra,NA,NA\na,0,1\nb,2,3\n",
        "id;town;name;Y;X;height\n1;Ulm;b;3;2;9\n2;Linz;a;1;0;8\n3;Wien;c;5,5;4;7\n",
        "b 2 3\na 0 1\nc 4 5.5\n",
        "east,north\n0,1\n2,3\n4,5.5\n",
        ",u,v\n0,0,1\n1,2,3\n2,4,5.5\n",
        "0,1\n2,3\n4,5.5\n",
    ],
)
def test_sites_follow_their_variables(locate, content):
    assert locate(content).coordinates.tolist() == [[0, 1], [2, 3], [4, 5.5]]
    assert locate(content, columns=["c", "a"]).coordinates.tolist() == [[4, 5.5], [0, 1]]


def test_sites_named_by_number(locate):
    sites = locate("stn,x,y\n260,2,3\n310,4,5\n210,0,1\n", header="date,210,260,310")
    assert (sites.coordinates.tolist(), sites.matched_by) == ([[0, 1], [2, 3], [4, 5]], "stn")


@pytest.mark.parametrize("shift", [0, 175])
def test_degrees_become_kilometres(locate, shift):
    lat, lon = np.array([52.4, 48.9, 50.1]), (np.array([4.9, 2.4, 8.7]) + shift + 180) % 360 - 180
    sites = locate(pd.DataFrame({"Latitude": lat, "Longitude": lon}, index=list("abc")).to_csv()).coordinates
    lat, lon = np.radians([lat, lon])
    cosines = np.sin(lat[0]) * np.sin(lat[1:]) + np.cos(lat[0]) * np.cos(lat[1:]) * np.cos(lon[1:] - lon[0])
    np.testing.assert_allclose(np.hypot(*(sites[1:] - sites[0]).T), 6371 * np.arccos(cosines), rtol=1e-3)
    assert (sites[:, 0].argmax(), sites[:, 1].argmax()) == (2, 0)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        ("s,x,y\na,0,1\nb,2,3\ncc,4,5\n", "no site 'c'.*'cc'"),
        ("s,x,y\np,0,1\nq,2,3\nr,4,5\n", "no site 'a'"),
        ("s,x,y\na,0,1\nb,2,3\nc,4,5\nb,1,1\n", "line 5.*'b' a second time"),
        ("s,x,y\na,0,1\nb,2,\nc,4,5\n", "line 3, column 3"),
        ("s,x,y\na,0,1\nb,2,oops\nc,4,5\n", "line 3, column 3"),
        ("s,u,v\na,0,1N\nb,2,3N\nc,4,5N\n", "cannot tell the coordinates"),
        ("s,x,y\na,0,1N\nb,2,3N\nc,4,5N\n", "line 2, column 3"),
        ("s,lon,lat\na,0,1\nb,2,300\nc,4,5\n", "latitude in degrees"),
        ("x,y\n0,1\n2,3\n", "2 sites for 3 variables"),
        ("p,q,r\n0,1,2\n2,3,4\n5,6,1\n", "call them x and y"),
        ("x,y\n1,1\n1,1\n1,1\n", "same place"),
    ],
)
def test_refused_locations(locate, content, message):
    with pytest.raises(InputError, match=f"sites.csv: .*{message}"):
        locate(content)
