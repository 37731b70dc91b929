"""Tables of rates in the shapes in which they are published. Every rate here is made up."""

import math

import pytest
from pytest import approx

from support import rows

WAIVED = {"id": "A", "sex": "M", "birth_date": "1972-01-01", "face_amount": 100_000}
CLAIM = {"id": "A", "sex": "M", "birth_date": "1980-01-01", "monthly_benefit": 1000, "end_date": "2026-12-31"}
LIFE = {"id": "A", "sex": "M", "birth_date": "1951-01-01", "face_amount": 100_000, "end_date": "2026-12-31"}
NONE = rows("duration_month monthly_rate", (1, 0))


def table(description, axes, values):
    """`axes` has each one's increment; `values` is by the first axis, and then by any second."""
    defined = "".join(
        f"<AxisDef><AxisName>{name}</AxisName><Increment>{step}</Increment></AxisDef>" for name, step in axes.items()
    )

    def cells(rates):
        return "<Axis>" + "".join(f'<Y t="{place}">{rate}</Y>' for place, rate in rates.items()) + "</Axis>"

    body = (
        cells(values) if len(axes) == 1 else "".join(f'<Axis t="{t}">{cells(row)}</Axis>' for t, row in values.items())
    )
    about = f"<MetaData><TableDescription>{description}</TableDescription>{defined}</MetaData>"
    return f"<Table>{about}<Values>{body}</Values></Table>"


@pytest.fixture
def xml(tmp_path):
    def xml(file, *tables, name="Made up", kind="", comments=""):
        about = f"<TableName>{name}</TableName><ContentType>{kind}</ContentType><Comments>{comments}</Comments>"
        text = f"<XTbML><ContentClassification>{about}</ContentClassification>{''.join(tables)}</XTbML>"
        (tmp_path / file).write_text(text, encoding="utf-8")
        return file

    return xml


def waiver(claim, deaths, recoveries=NONE, **more):
    section = {"claimants": [WAIVED | claim], "deaths": deaths, "recoveries": recoveries}
    return {"rate": 0, "waiver": section | {"death_margin": "10%", "recovery_margin": "10%"} | more}


def ltd(claim, terminations, **more):
    section = {"claimants": [CLAIM | changes for changes in (claim if isinstance(claim, list) else [claim])]}
    return {"rate": 0, "ltd": section | {"terminations": terminations, "termination_margin": "10%"} | more}


def paid_up(mortality, life=None, **more):
    return {
        "rate": 0,
        "paid_up": {"lives": [LIFE | (life or {})], "mortality": mortality, "mortality_margin": "10%"} | more,
    }


def best(valued):
    return valued["group.summary", "Total", "best_estimate"]


def paid(rate, months=12):
    return 1000 * sum((1 - rate) ** k for k in range(1, months + 1))


SELECT = table("", {"Year": 1, "Age": 5}, {year: {42: 0.02} for year in range(1, 11)})
ULTIMATE = table("Years 11 and over", {"Age": 1}, {age: age / 1000 for age in range(40, 100)})


@pytest.mark.parametrize("files", [1, 2])
def test_the_ultimate_part_takes_over_by_attained_age(value, xml, files):
    deaths = xml("t.xml", SELECT, ULTIMATE) if files == 1 else [xml("u.xml", ULTIMATE), xml("s.xml", SELECT)]
    valued = value(group=waiver({"disability_date": "2018-01-01", "end_age": 60}, deaths))
    living = 0.98**2 * math.prod(1 - age / 1000 for age in range(56, 60))  # disabled at 46, and now in year 9
    assert best(valued) == approx(100_000 * (1 - living))
    assert not {"group.table_runs_on", "group.table_gap"} & valued.codes


def test_a_select_rate_that_runs_on_is_warned_of_and_an_ultimate_part_alone_is_not_enough(value, refusal, xml):
    claim = {"disability_date": "2018-01-01", "end_age": 65}
    assert "group.table_runs_on" in value(group=waiver(claim, xml("s.xml", SELECT))).codes
    assert "no rate for this life" in refusal(group=waiver(claim, xml("u.xml", ULTIMATE)))
    old = claim | {"birth_date": "1920-01-01", "disability_date": "1970-01-01", "end_age": 121}
    assert "older than the last age" in refusal(group=waiver(old, "u.xml"))


def quarters(rate):
    return [table(f"Quarter from {month}", {"Month": 0, "Age": 5}, {month: {52: rate}}) for month in (12, 15, 18, 21)]


def test_quarterly_tables_with_no_increment_come_before_the_annual_one(value, xml):
    annual = table("", {"Year": 1, "Age": 5}, {2: {52: 0.9}})
    claim = {"disability_date": "2025-01-01", "end_date": "2026-12-31"}
    assert best(value(group=waiver(claim, xml("t.xml", *quarters(0.03), annual)))) == approx(100_000 * (1 - 0.97**4))
    deaths, recoveries = "t.xml", xml("r.xml", *quarters(0.07))
    valued = value(group=waiver(claim, deaths, recoveries, decrements="dependent"))
    assert best(valued) == approx(100_000 * 0.03 * sum(0.9**k for k in range(4)))


def test_dependent_annual_probabilities_come_back_in_a_year(value, refusal):
    claim = {"disability_date": "2024-01-01", "end_date": "2026-12-31"}
    deaths, recoveries, many = (rows("duration_year annual_rate", (1, rate)) for rate in (0.1, 0.2, 0.95))
    assert best(value(group=waiver(claim, deaths, recoveries, decrements="dependent"))) == approx(10_000)
    assert "add to 105.0%" in refusal(group=waiver(claim, deaths, many, decrements="dependent"))


@pytest.mark.parametrize(
    ("description", "comments", "rate"),
    [
        ("Age Last Birthday", "From the age nearest birthday table.", 0.05),
        ("Basis: Age Nearest Birthday", "", 1 - (0.95 * 0.94) ** 0.5),
        ("Age Next Birthday", "", 0.06),
    ],
)
def test_the_age_basis_is_the_tables_own(value, xml, description, comments, rate):
    file = xml("t.xml", table(description, {"Age": 1}, {75: 0.05, 76: 0.06, 77: 0.07}), comments=comments)
    assert best(value(group=paid_up(file))) == approx(100_000 * rate)


@pytest.mark.parametrize("first", [0, 1])
def test_select_mortality_needs_a_date_and_then_joins_the_ultimate(value, xml, first):
    select = table("ALB", {"Age": 1, "Duration": 1}, {74: {first: 0.001, first + 1: 0.002}})
    file = xml("t.xml", select, table("ALB", {"Age": 1}, dict.fromkeys(range(70, 101), 0.05)))
    valued = value(group=paid_up(file))
    assert best(valued) == approx(5000) and "group.ultimate_rates" in valued.codes
    life = {"selection_date": "2025-01-01", "end_date": "2027-12-31"}
    assert best(value(group=paid_up(file, life))) == approx(100_000 * (1 - 0.998 * 0.95))


@pytest.mark.parametrize(("kind", "name"), [("Claim Incidence", "T"), ("ADB, AD&amp;D", "T"), ("", "1996 ADB Table")])
def test_another_kind_of_table_is_not_mortality(refusal, xml, kind, name):
    file = xml("t.xml", table("", {"Age": 1}, {75: 0.05}), kind=kind, name=name)
    assert "expected rates of death from all causes" in refusal(group=paid_up(file))


def test_deaths_and_recoveries_cannot_be_swapped(refusal, xml):
    file = xml("t.xml", SELECT, kind="Disability Recovery")
    assert "expected rates of death" in refusal(group=waiver({"disability_date": "2024-01-01", "end_age": 65}, file))


def test_a_life_beyond_the_tables_ages(value, refusal):
    assert "older than the last age" in refusal(group=paid_up(rows("age annual_rate", (73, 0.04), (74, 0.05))))
    short = rows("age annual_rate", (74, 0.04), (75, 0.05))
    assert "group.table_runs_on" in value(group=paid_up(short, {"end_date": None})).codes


def test_the_user_says_what_mislabelled_axes_are(value, refusal, xml):
    months = table("ANB", {"Week": 1, "Age": 5}, {month: {42: 0.5, 47: 0.02} for month in range(4, 37)})
    file = xml("t.xml", months, table("ANB", {"Month": 1, "Age": 5}, {4: {42: 0.5, 47: 0.1}}))
    claim = {"birth_date": "1978-09-01", "disability_date": "2023-07-01"}  # 44, but nearer 45
    assert "axes: [month, year]" in refusal(group=ltd(claim, file))
    expected = paid(0.02, 6) + 0.98**6 * paid(1 - 0.9 ** (1 / 12), 6)
    assert best(value(group=ltd(claim, {"file": file, "axes": ["month", "year"]}))) == approx(expected)
    assert "expected one for each" in refusal(group=ltd(claim, {"file": file, "axes": ["month"]}))


def test_an_elimination_period_matters_only_while_the_rates_depend_on_it(value, refusal):
    early = [(month, period) for period in (3, 6) for month in range(period + 1, 25)]
    rates = rows("duration_month elimination_months", *early, monthly_rate=0.05) + rows(
        "duration_year annual_rate", (3, 0.1)
    )
    for claim in ({"elimination_months": 4}, {}):
        assert best(value(group=ltd(claim | {"disability_date": "2015-01-01"}, rates))) == approx(
            paid(1 - 0.9 ** (1 / 12))
        )
    message = refusal(group=ltd({"elimination_months": 4, "disability_date": "2025-01-01"}, rates))
    assert "got 4; expected a period" in message and "3 and 6" in message


CLAIMS = [
    {"id": id, "disability_date": "2024-01-01", "province": province, "cause": cause}
    for id, province, cause in (("A", "QC", "Mental"), ("B", "ON", "Mental"), ("C", "on", "Other"))
]


def test_rates_and_factors_vary_by_any_column(value, refusal):
    rates = rows("monthly_rate province", (0.01, None), (0.03, "qc"), duration_month=1)
    factors = [{"cause": "Mental", "factor": "50%"}, {"sex": "M", "factor": 2}, {"sex": "F", "factor": 9}]
    section = ltd(CLAIMS, rates, factors=factors)
    assert "group.vary_by" in refusal(group=section)
    valued = value(group=section | {"vary_by": ["Province", "cause"]})
    assert valued.v.group.lives["best_estimate"].tolist() == approx([paid(0.03), paid(0.01), paid(0.02)])
    assert (
        not {"group.table_unmatched", "settings.unused"} & valued.codes and "vary by province and cause" in valued.text
    )
    misspelt = ltd(CLAIMS, rows("monthly_rate province", (0.01, None), (0.03, "Quebec"), duration_month=1))
    assert {"group.table_unmatched", "settings.unused"} <= value(
        group=misspelt | {"vary_by": ["province", "cause"]}
    ).codes
    assert "no column `province`" in refusal(
        group=ltd({"disability_date": "2024-01-01"}, rates) | {"vary_by": "province"}
    )


def test_each_xtbml_file_may_be_for_one_value(value, xml):
    files = [
        {"file": xml(f"{word}.xml", table("", {"Age": 1}, {75: rate})), "values": {"smoker": word}}
        for word, rate in (("yes", 0.08), ("no", 0.03))
    ]
    assert best(value(group=paid_up(files, {"smoker": "No"}) | {"vary_by": "smoker"})) == approx(3000)


def test_mortality_improves_by_calendar_year_and_attained_age(value, xml):
    level, life = rows("age annual_rate", (0, 0.05)), {"end_date": "2027-12-31"}
    valued = value(group=paid_up(level, life, improvement={"base_year": 2020, "rate": "2%"}))
    assert best(valued) == approx(100_000 * (1 - (1 - 0.05 * 0.98**6) * (1 - 0.05 * 0.98**7)))
    grid = table("", {"Age": 1, "Year": 1}, {75: {2025: 0.1, 2026: 0.2}, 76: {2025: 0.05, 2026: 0.15}})
    scale = {"base_year": 2024, "scale": xml("i.xml", grid, kind="Projection Scale")}
    expected = 1 - (1 - 0.05 * 0.9 * 0.8) * (1 - 0.05 * 0.95 * 0.85 * 0.85)
    assert best(value(group=paid_up(level, life, improvement=scale))) == approx(100_000 * expected)
    claim = {"disability_date": "2024-01-01", "end_date": "2026-12-31"}
    section = waiver(claim, rows("duration_year annual_rate", (1, 0.1)), improvement={"base_year": 2025, "rate": "10%"})
    assert best(value(group=section)) == approx(9000)


def test_a_table_is_cited_by_its_name_and_one_of_two_decrements_asks_how_it_is_read(value, xml):
    rates = table("", {"Month": 1, "Age": 1}, {month: {52: 0.01} for month in range(1, 4)})
    deaths, claim = xml("d.xml", rates, name="Krieger Table, Death Rates"), {"disability_date": "2025-01-01"}
    claim["end_date"] = "2026-06-30"
    valued = value(group=waiver(claim, deaths))
    assert "group.decrements" in valued.codes and "“Krieger Table, Death Rates”" in valued.text
    assert "group.decrements" not in value(group=waiver(claim, deaths, decrements="independent")).codes


def test_only_a_number_that_is_used_must_be_a_rate(value, refusal, xml):
    def files(incidence, first_rate):
        months = {3: {42: incidence}, 4: {42: first_rate}} | {month: {42: 0.02} for month in range(5, 25)}
        return xml("gltd.xml", table("3 Month Elimination Period", {"Month": 1, "Age": 5}, months))

    claim = {"disability_date": "2025-01-01", "elimination_months": 3}
    assert best(value(group=ltd(claim, files(5.024, 0.02)))) == approx(sum(1000 * 0.98**k for k in range(1, 13)))
    assert "month 4, age 42: got 1.5" in refusal(group=ltd(claim, files(5.024, 1.5)))


def test_a_table_of_continuance_is_refused(refusal, xml):
    continuance = xml("cdt.xml", SELECT, name="1964 CDT, ANB")
    assert "lives still disabled" in refusal(group=ltd({"disability_date": "2025-01-01"}, continuance))
