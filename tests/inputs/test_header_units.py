"""A unit that a header states is converted, refused or warned of."""

import pytest

from aareport import InputError
from aareport.valuation.parameters.loader import read_inputs
from support import claims


@pytest.fixture
def mapped(tmp_path):
    """A table's setting, with each of our columns mapped to a header and its cells."""

    def mapped(options=None, **columns):
        lines = [";".join(map(str, cells)) for cells in zip(*columns.values(), strict=True)]
        (tmp_path / "t.csv").write_text("\n".join(lines), encoding="utf-8")
        return {"file": "t.csv", "columns": {name: cells[0] for name, cells in columns.items()}, **(options or {})}

    return mapped


@pytest.fixture
def read(write):
    """The table at a key, and the codes of the remarks on it."""

    def read(key, **sections):
        inputs = read_inputs(write(**sections))
        return inputs.tables()[key].frame, [remark.code for remark in inputs.reading.remarks]

    return read


@pytest.fixture
def curve(read, mapped):
    def curve(term=("term", 1, 2), spot_rate=("spot_rate", "3%", "4%"), **options):
        basis = {"curve": mapped(options, term=term, spot_rate=spot_rate)}
        basis["risk_adjustment"] = {"method": "margin", "margin": "5%"}
        return read("ifrs17.curve", claims=claims(), ifrs17=basis)

    return curve


def test_a_curve_in_months_and_basis_points(value, mapped):
    source = mapped(term=("Term (months)", 6, 18, 360), spot_rate=("Spot (bps)", 200, 320, 450))
    valued = value(claims=claims(), discount={"rate": {"curve": source}})
    assert valued["claims.net", "Total", "pv"] == pytest.approx(400 / 1.02**0.5 + 400 / 1.032**1.5)
    assert "data.converted" in valued.codes


@pytest.mark.parametrize(
    ("term", "years", "codes"),
    [
        (("Months to maturity", 6, 24), [0.5, 2], ["data.converted"]),
        (("TERM_MONTHS", "6 Mo", 24), [0.5, 2], ["data.converted"]),
        (("Échéance en mois", "1,5", 24), [0.125, 2], ["data.converted"]),
        (("Term (quarters)", 2, 8), [0.5, 2], ["data.converted"]),
        (("Term (years)", 1, 2), [1, 2], []),
        (("Term at month end", 1, 2), [1, 2], []),
        (("Term (days)", "1 Yr", "2 Yr"), [1, 2], []),
        (("Term (months or years)", 1, 2), [1, 2], ["data.unit"]),
        (("Term, by 12 months", 1, 2), [1, 2], ["data.unit"]),
    ],
)
def test_terms(curve, term, years, codes):
    frame, remarks = curve(term=term)
    assert (frame["term"].tolist(), remarks) == (years, codes)


def test_a_long_column_is_converted_too(curve):
    frame, _ = curve(term=("Months", *range(1, 31)), spot_rate=("spot_rate", *["3%"] * 30))
    assert frame["term"].tolist() == [month / 12 for month in range(1, 31)]


def test_days_are_refused(curve):
    with pytest.raises(InputError, match=r"column term: 'Term \(days\)' is in days; expected years"):
        curve(term=("Term (days)", 30, 90))


@pytest.mark.parametrize(
    ("spot_rate", "options", "rates", "codes"),
    [
        (("Rate per 1,000", 30, "4%"), {}, [0.03, 0.04], ["data.converted"]),
        (("Spot (bps)", 0.03, 0.04), {}, [0.03, 0.04], ["data.unit"]),
        (("Spot (bps)", 3, 4), {"rates_in": "percent"}, [0.03, 0.04], ["data.unit"]),
        (("Spot (bps)", 0.03, 0.04), {"rates_in": "fraction"}, [0.03, 0.04], []),
    ],
)
def test_rates(curve, spot_rate, options, rates, codes):
    frame, remarks = curve(spot_rate=spot_rate, **options)
    assert (frame["spot_rate"].tolist(), remarks) == (rates, codes)


@pytest.mark.parametrize(
    ("header", "ages", "codes"), [("Age (years)", [12, 24], ["data.converted"]), ("Dev year", [1, 2], ["data.unit"])]
)
def test_a_pattern_by_year(read, mapped, header, ages, codes):
    source = mapped({"values": {"line": "Auto"}}, age=(header, 1, 2), cumulative_paid=("Paid %", 0.5, 1))
    frame, remarks = read("claims.patterns", claims=claims(patterns=source))
    assert (frame["age"].tolist(), remarks) == (ages, codes)


def test_one_under_a_per_cent_sign_is_in_doubt(read, mapped):
    source = mapped(line=("line", "Auto"), quota_share=("Cession %", 1))
    assert read("claims.treaties", claims=claims(treaties=source))[1] == ["data.percent"]


@pytest.mark.parametrize(
    ("header", "report_unit", "options", "amount", "is_warned"),
    [
        ("Net ($000s)", 1, {}, 800, True),
        ("Net ($000s)", 1000, {}, 800, False),
        ("Net ($000s)", 1, {"amounts_in": 1000}, 800_000, False),
        ("Net (in millions)", 1000, {}, 800, True),
        ("Net ($)", 1000, {}, 800, True),
        ("Net ($)", 1000, {"amounts_in": 1000}, 800, False),
        ("Net ($M)", 1, {}, 800, True),
        ("Net of $250,000 in 2000", 1_000_000, {}, 800, False),
        ("Net %", 1, {}, 800, True),
    ],
)
def test_amounts_are_never_converted_by_their_header(read, mapped, header, report_unit, options, amount, is_warned):
    source = mapped({"values": {"line": "Auto", "accident_year": 2025}, **options}, net=(header, 800))
    frame, remarks = read("claims.unpaid", amounts_in=report_unit, claims=claims(unpaid=source))
    assert frame["net"].tolist() == [amount]
    assert ("data.unit" in remarks) == is_warned


@pytest.mark.parametrize(("lives_in", "codes"), [({}, ["data.unit"]), ({"lives_in": 1}, [])])
def test_a_census_is_compared_with_the_unit_of_lives(read, mapped, lives_in, codes):
    life = {"sex": "F", "birth_date": "1980-01-01", "disability_date": "2023-01-01", "end_age": 65}
    ltd = {
        "claimants": mapped({"values": life}, id=("id", 1), monthly_benefit=("Benefit ($)", 2000)),
        "terminations": [{"duration_month": 1, "monthly_rate": "1%"}],
        "termination_margin": "10%",
    }
    assert read("group.ltd.claimants", amounts_in=1000, group={"rate": "3%", "ltd": ltd, **lives_in})[1] == codes
