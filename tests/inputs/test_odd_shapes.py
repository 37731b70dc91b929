"""A value of the wrong shape, a name that no file could have, and any of our own files each get a message."""

import pytest

from aareport.pipeline.inspection import describe, inspect_file
from support import EXAMPLE, aareport, claims

LONG = "x" * 300


@pytest.mark.parametrize("key", ["valuation_date", "year_end", "amounts_in"])
@pytest.mark.parametrize(("written", "shape"), [({"a": 1}, "a mapping"), ([1, 2], "a list")])
def test_a_setting_that_is_read_ahead_must_be_one_value(refusal, key, written, shape):
    assert f"{key}: got {shape}; expected" in refusal(claims=claims(), **{key: written})


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"prior_year": LONG}, "prior_year: there is no file or folder"),
        ({"extends": LONG}, "extends: there is no file"),
        ({"report": {"notebooks": LONG}}, "report.notebooks: there is no folder"),
        ({"claims": claims(unpaid=LONG)}, "there is no such file"),
    ],
)
def test_a_name_that_is_too_long_is_refused_at_its_setting(refusal, settings, message):
    assert message in refusal(**{"claims": claims()} | settings)


def test_a_folder_of_texts_whose_name_is_too_long_is_one_that_does_not_exist(value):
    assert "report.no_texts" in value(claims=claims(), report={"text": LONG}).codes


@pytest.mark.parametrize("command", ["check", "inspect", "init", "reproduce", "notebooks"])
def test_an_argument_that_is_too_long_is_one_message(command, tmp_path):
    done = aareport(command, LONG, cwd=tmp_path)
    assert done.returncode == 2
    assert done.stderr.startswith("Error: ") and LONG in done.stderr and done.stderr.count("\n") == 1


@pytest.mark.parametrize("file", sorted((EXAMPLE.parent / "data").glob("*.csv")), ids=lambda file: file.name)
def test_each_file_of_the_example_can_be_inspected(file):
    assert describe(file, inspect_file(file)).startswith(f"# {file.name} has ")


@pytest.mark.parametrize(("rate", "unit"), [("3.05%", None), ("0.0305", None), ("3.05", "percent"), ("none", None)])
def test_only_large_rates_without_a_sign_are_taken_to_be_in_percent(tmp_path, rate, unit):
    (tmp_path / "curve.csv").write_text(f"term,spot_rate\n1,{rate}\n2,{rate}\n", encoding="utf-8")
    [curve] = inspect_file(tmp_path / "curve.csv")
    assert curve.what == "a yield curve"
    assert curve.options.get("rates_in") == unit
