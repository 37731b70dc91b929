"""Every number that can move a figure declares its unit, sign and usual range."""

import pytest

import aareport
from aareport.inputs import usual
from aareport.inputs.kinds import Numeric
from aareport.valuation.parameters.checks import Checks
from aareport.valuation.parameters.schema import about, reader_of, section_of
from aareport.valuation.parameters.settings import Params
from support import ROOT, claims, flow, rows


def declared(section=Params, prefix=""):
    """Each numeric setting and column: its key, its kind, and the names of the numbers beside it."""
    for name, info in section.model_fields.items():
        key, reader = prefix + name, reader_of(info)
        if about(key).role != "valued":
            continue
        if not reader:
            yield from declared(section_of(info), f"{key}.") if section_of(info) else ()
            continue
        if isinstance(reader.kind, Numeric):
            yield key, reader.kind, set(section.model_fields)
        columns = reader.spec.fields if reader.spec else ()
        for column in columns:
            if isinstance(column.kind, Numeric):
                yield f"{key}.{column.name}", column.kind, {other.name for other in columns}


def faults(kind, beside):
    if kind.usual is None:
        return "has no usual range: see “Adding a setting” in docs/development.md"
    if not kind.unit:
        return "has no unit"
    if kind.unit == "money" and kind.usual.of not in (*usual.YARDSTICKS, *beside):
        return "is money, so its range needs a yardstick"
    if kind.usual.threshold not in ("", *Checks.model_fields):
        return "names a threshold that `checks` lacks"
    if kind.usual.low >= kind.usual.high:
        return "has an empty range"
    return ""


def test_every_number_declares_its_unit_sign_and_usual_range():
    numbers = list(declared())
    assert len(numbers) > 500
    assert not [f"{key} {faults(kind, beside)}" for key, kind, beside in numbers if faults(kind, beside)]


@pytest.mark.parametrize(
    "kind", [Numeric(), Numeric().usually(0, 1), Numeric(adds_up=True).usually(0, 1, of="nothing")], ids=repr
)
def test_a_number_that_declares_too_little_is_found(kind):
    assert faults(kind, beside=set())


@pytest.fixture(scope="module")
def company():
    return aareport.load(ROOT / "tests" / "data" / "company" / "params.yaml")


@pytest.mark.parametrize(
    ("override", "code", "subject", "words"),
    [
        ("ifrs17.risk_adjustment.confidence=99.5%", "check.range", "ifrs17.risk_adjustment.confidence", "99.50%"),
        ("group.ltd.recurrence=0.02%", "check.range", "group.ltd.recurrence", "is only 0.0200%"),
        ("group.ltd.legal_cost=15000000", "check.range", "group.ltd.legal_cost", "$500,000"),
        (
            "group.aso=[{name: A, monthly_charge: 4, monthly_expense: 40, months: 12, margin: 5%}]",
            "check.units",
            "group.aso",
            "10 times the $4,000",
        ),
        (
            "premium.other.audit=[{name: A, side: direct, final_premium: 90, settled: -80}]",
            "check.sign",
            "premium.other.audit.settled",
            "is negative",
        ),
    ],
)
def test_the_warning_gives_the_input_and_its_range(company, override, code, subject, words):
    findings = company.what_if(override).reasonableness.findings
    assert [words in finding.text for finding in findings if (finding.code, finding.subject) == (code, subject)] == [
        True
    ]


@pytest.mark.parametrize(
    ("ratings", "subject"),
    [(("NR", "A"), "unrated"), (("government", "government"), "government"), (("government", "A"), "")],
)
def test_a_rating_that_belies_the_name(ratings, subject):
    terms = {
        "maturity_date": "2029-06-01",
        "coupon_rate": "3%",
        "frequency": 2,
        "par": 120_000,
        "market_value": 120_000,
    }
    names = ("Government of Canada 2029", "Corporate 2029")
    bonds = [terms | {"name": name, "rating": rating} for name, rating in zip(names, ratings, strict=True)]
    v = aareport.load(ROOT / "params" / "example" / "ifrs17.yaml", [f"assets.bonds={flow(bonds)}"])
    assert (
        "".join(finding.subject for finding in v.reasonableness.findings if finding.code == "check.rating") == subject
    )


def checks_of(v, code):
    return {finding.subject: finding.text for finding in v.reasonableness.findings if finding.code == code}


def test_a_mistyped_maturity_and_a_repeated_holding(company):
    terms = {"coupon_rate": "3%", "frequency": 2, "par": 4000, "market_value": 4000}
    names_and_dates = (("Canada 2029", "2092-06-01"), ("Ontario 2030", "2030-06-01"), ("ON 30", "2030-06-01"))
    bonds = [terms | {"name": name, "maturity_date": day} for name, day in names_and_dates]
    found = checks_of(company.what_if(f"assets.bonds={flow(bonds)}"), "check.holding")
    assert "Canada 2029" in found["maturity"] and "Ontario" not in found["maturity"]
    assert "Ontario 2030 and ON 30" in found["repeated"]


def test_each_input_that_moved_far_has_a_warning_of_its_own(write):
    def with_lines(*rows_of_lines, **sections):
        lines = rows("line direct_upr loss_ratio", *rows_of_lines, maintenance_ratio=0, pattern_line="Auto")
        return {"claims": claims(), "premium": {"lines": lines}, **sections}

    old_claims = claims(unpaid=rows("line accident_year gross net", ("Auto", 2024, 1000, 800)))
    before = with_lines(("Auto", 900, "72%"), ("Home", 500, "60%"), ("Farm", 400, "60%"), discount={"rate": "0.6%"})
    write("old.yaml", **before | {"claims": old_claims, "valuation_date": "2024-12-31"})
    now = with_lines(("Auto", 950, "27%"), ("Home", 5000, "62%"), ("Farm", 40, "60%"), prior_year="old.yaml")
    found = checks_of(aareport.load(write(**now)), "check.prior_input")
    assert set(found) == {f"premium.lines.{name}" for name in ("loss_ratio Auto", "direct_upr Home", "direct_upr Farm")}
    assert "(Home)” went from $500 at December 31, 2024 to $5,000" in found["premium.lines.direct_upr Home"]
