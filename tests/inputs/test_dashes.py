"""What a dash, NULL or N/A means in each kind of column."""

import pandas as pd
import pytest

from aareport import InputError
from aareport.valuation.parameters.loader import read_inputs
from support import claims, rows, triangle

PV = ("claims.net", "Total", "pv")
GROSS = triangle([100, 150, 150], [100, 150], [100], basis="gross")
LIFE = {"id": "1", "sex": "F", "birth_date": "1980-01-01", "disability_date": "2023-01-01", "monthly_benefit": 100}
LTD = {
    "claimants": [LIFE | {"end_age": 65}],
    "terminations": [{"duration_month": 1, "monthly_rate": "1%"}],
    "termination_margin": "10%",
}


@pytest.fixture
def on_curve(tmp_path):
    def on_curve(text):
        (tmp_path / "c.csv").write_text(text, encoding="utf-8")
        return {"claims": claims(), "discount": {"rate": {"curve": "c.csv"}}}

    return on_curve


@pytest.fixture
def read(write):
    return lambda **sections: read_inputs(write(**sections))


@pytest.mark.parametrize(("row", "column"), [("2,-", "spot_rate"), ("2, – ", "spot_rate"), ("-,4%", "term")])
def test_a_dash_in_a_curve_is_no_value(refusal, on_curve, row, column):
    message = refusal(**on_curve(f"term,spot_rate\n1,3%\n{row}\n"))
    assert f"row 3, column {column}" in message and "is no value here" in message


@pytest.mark.parametrize("rule", ["-,-", "----,---------", "—,"])
def test_a_row_of_dashes_is_an_empty_row(value, on_curve, rule):
    valued = value(**on_curve(f"term,spot_rate\n{rule}\n1,3%\n2,3%\n"))
    assert valued[PV] == pytest.approx(400 / 1.03**0.5 + 400 / 1.03**1.5)


def test_a_dash_for_a_setting_is_refused(refusal):
    assert "'-' is no value here" in refusal(claims=claims(), discount={"rate": "-"})


@pytest.mark.parametrize("none", ["-", " $ -\u00a0", "NULL", "N/A"])
def test_a_treaty_may_have_no_limit(value, none):
    treaties = rows("line retention limit excess_ibnr stop_loss", ("Auto", 20, none, "-", none))
    large_claims = rows("line accident_year claim paid reported", ("Auto", 2025, "A", 10, 50))
    valued = value(claims={"triangles": GROSS, "treaties": treaties, "large_claims": large_claims})
    assert valued["claims.net", "Total", "undiscounted"] == pytest.approx(50 - (50 - 20))
    assert not valued.codes & {"data.dash", "treaties.no_terms"}


@pytest.mark.parametrize(
    ("terms", "is_warned"), [({}, True), ({"quota_share": "-"}, True), ({"quota_share": 0}, False)]
)
def test_a_treaty_with_no_terms_cedes_nothing_and_is_warned_of(value, terms, is_warned):
    treaties = [{"line": "Auto", "quota_share": "20%"}, {"line": "Auto", "accident_year": 2025, **terms}]
    valued = value(claims={"triangles": GROSS, "treaties": treaties})
    assert valued["claims.net", "Total", "undiscounted"] == pytest.approx(50)
    assert ("treaties.no_terms" in valued.codes) == is_warned


def test_a_dash_for_a_share_is_nil_with_a_warning(value):
    schedule = rows("calendar_year share", (2026, "-"), (2027, "100%"), line="Auto")
    valued = value(claims={"unpaid": claims()["unpaid"], "schedule": schedule})
    assert valued[PV] == pytest.approx(800 / 1.05**1.5)
    assert "data.dash" in valued.codes


def test_dashes_in_a_census(read):
    life = LIFE | {"end_date": "NULL", "end_age": 65, "cola_rate": "-", "cola_cap": "-"}
    inputs = read(group={"rate": "3%", "ltd": LTD | {"claimants": [life]}})
    (cells,) = inputs.params.group.ltd.claimants.records().values()
    assert pd.isna(cells["end_date"]) and pd.isna(cells["cola_cap"]) and cells["cola_rate"] == 0
    assert [remark.code for remark in inputs.reading.remarks] == ["data.dash"]


def test_a_group_treaty_with_no_terms(value, refusal):
    def group(**treaty):
        return {"rate": "3%", "ltd": LTD, "reinsurance": [{"benefit": "ltd", **treaty}]}

    assert "column share: no value" in refusal(group=group(type="coinsurance", share="N/A"))
    assert "column retention: no value" in refusal(group=group(type="excess", retention="-"))
    dashed = value(group=group(type="coinsurance", share="-"))
    assert "data.dash" in dashed.codes
    assert dashed.v.headlines["net_group"] == pytest.approx(
        value(group={"rate": "3%", "ltd": LTD}).v.headlines["net_group"]
    )


def test_a_dash_is_no_termination_rate(refusal):
    terminations = rows("duration_month monthly_rate", (1, "1%"), (2, "-"))
    assert "row 2" in refusal(group={"rate": "3%", "ltd": LTD | {"terminations": terminations}})


def test_a_missing_amount_does_not_become_zero(read, tmp_path):
    (tmp_path / "t.csv").write_text("accident_year,calendar_year,paid\n2024,2024,5\n2024,2025,N/A\n2025,2025,4\n")
    source = {"file": "t.csv", "line": "Auto", "amounts": "incremental", "empty": "zero"}
    with pytest.raises(InputError, match="got 'N/A'"):
        read(claims={"triangles": source})
    with pytest.raises(InputError, match="got 'NULL'"):
        read(claims=claims(unpaid=rows("line accident_year net", ("Auto", 2025, "NULL"))))
