"""The capital ratio, what makes it up, and the factors used."""

import pandas as pd

from aareport.capital.factor_labels import FINE_TABLES, item_label, table_label
from aareport.capital.items import OF_A_BRANCH, OF_A_COMPANY, PARTS, PARTS_IN_A_SENTENCE
from aareport.capital.settings import Capital
from aareport.capital.value import CapitalTest
from aareport.chapters.bases import CAPITAL
from aareport.chapters.columns import AMOUNT
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Chart, Column, Exhibit, Text, ref
from aareport.exhibits.addresses import ReturnCell
from aareport.valuation import Valuation
from aareport.words import Words, exact_percent, listed, long_date, paragraph, percent, say

FACTOR = Column("factor", say("Factor"), "percent2")
_ROWS = {
    "available": say("Capital available"),
    "insurance": say("Insurance risk"),
    "market": say("Market risk"),
    "credit": say("Credit risk"),
    "operational": say("Operational risk"),
    "diversification": say("Less the credit for diversification"),
    "at_target": say("Capital required at the target level"),
    "minimum": say("Minimum capital required"),
    "ratio": say("MCT ratio"),
    "ratio_on_estimates": say("Ratio on the actuary’s estimates"),
}
_OF_A_BRANCH = {
    "available": say("Net assets available"),
    "at_target": say("Margin required at the target level"),
    "minimum": say("Minimum margin required"),
    "ratio": say("BAAT ratio"),
}
# The lines of the return's page 10.00 that each row fills.
_SUMMARY_LINES = {
    "available": ("001", "010"),
    "insurance": ("050",),
    "market": ("080",),
    "credit": ("100",),
    "operational": ("105",),
    "diversification": ("110",),
    "at_target": ("115",),
    "minimum": ("120", "130"),
    "ratio": ("140",),
}
_LINES_OF_A_BRANCH = {"available": ("015", "025")}
_MARGIN_LINES: dict[str, tuple[str, ...]] = {
    "unexpired_coverage": ("030",),
    "incurred_claims": ("035",),
    "catastrophe": ("040",),
    "unregistered_reinsurance": ("045",),
    "interest_rate": ("055",),
    "foreign_exchange": ("060",),
    "equity": ("065",),
    "real_estate": ("070",),
    "other_market": ("075",),
}
_TARGETS = {
    "minimum": say("Minimum"),
    "supervisory_target": say("Supervisory target"),
    "internal_target": say("Internal target"),
}
# The exhibit in which each part is calculated.
_SOURCES = {
    "incurred_claims": "capital.incurred_claims",
    "unexpired_coverage": "capital.unexpired_coverage",
    "unregistered_reinsurance": "capital.unregistered",
    "catastrophe": "capital.catastrophe",
    "interest_rate": "capital.interest_rate",
    "foreign_exchange": "capital.foreign_exchange",
    "equity": "capital.market",
    "real_estate": "capital.market",
    "other_market": "capital.market",
    "credit": "capital.credit",
    "operational": "capital.operational",
}
_ADJUSTMENTS = {
    "stress": say("Effect of the stress, after tax"),
    "amortisation": say("Amortisation of category C"),
    "excess": say("Categories B and C beyond their limits"),
}
_OPERATIONAL = {
    "capital_required": say("Insurance, market and credit risk"),
    "direct": say("Direct premiums received"),
    "assumed": say("Assumed premiums received"),
    "ceded": say("Reinsurance premiums paid"),
    "growth": say("Growth in premiums beyond the threshold"),
    "pooled": say("Pooled premiums: the greater of those received and paid"),
    "cap": say("Less what is above the cap"),
}


def _summary_labels(section: Capital) -> dict[str, Words]:
    if section.branch:
        return _ROWS | _OF_A_BRANCH
    return _ROWS


def _on_summary_page(lines_by_row: dict[str, tuple[str, ...]], column_key: str = "amount") -> list[ReturnCell]:
    """The cells of page 10.00 of the return PC4. Where a row fills a line and its total, the total comes first."""
    cells = []
    for row_key, lines in lines_by_row.items():
        cells += [ReturnCell("10.00", line, "01", row_key, column_key) for line in reversed(lines)]
    return cells


def _beside_prior(v: Valuation, amounts: pd.Series, table: str) -> tuple[pd.DataFrame, list[Column]]:
    """Some amounts of the test's `summary` or `parts`, beside the prior valuation's if that has the test."""
    frame = amounts.to_frame("amount")
    if not (v.prior and v.prior.valuation.capital):
        return frame, [AMOUNT]
    frame["prior"] = getattr(v.prior.valuation.capital, table)["amount"]
    columns = [
        Column("amount", long_date(v.params.valuation_date)),
        Column("prior", long_date(v.prior.valuation.params.valuation_date)),
        Column("change", say("Change"), formula="amount - prior"),
    ]
    return frame, columns


def ratio_in_words(v: Valuation, test: CapitalTest) -> Words:
    """The ratio, its prior value, and how it stands to each target."""
    is_branch = bool(v.params.capital and v.params.capital.branch)
    sentences = [_ratio_and_prior(v, percent(test.ratio, 1), is_branch), _against_targets(test)]
    if test.ratio_on_estimates is not None and not test.is_from_sheet:
        sentences.append(
            say(
                "With the actuary’s estimates in place of the amounts in the books, the ratio is {ratio}.",
                ratio=percent(test.ratio_on_estimates, 1),
            )
        )
    return paragraph(sentences)


def _ratio_and_prior(v: Valuation, ratio: Words, is_branch: bool) -> Words:
    if not v.prior or v.prior.headlines.get("capital_ratio") is None:
        if is_branch:
            return say("The BAAT ratio is {ratio}.", ratio=ratio)
        return say("The MCT ratio is {ratio}.", ratio=ratio)
    values = {
        "ratio": ratio,
        "prior_ratio": percent(v.prior.headlines["capital_ratio"], 1),
        "prior_date": long_date(v.prior.valuation.params.valuation_date),
    }
    if is_branch:
        return say("The BAAT ratio is {ratio}, against {prior_ratio} at {prior_date}.", **values)
    return say("The MCT ratio is {ratio}, against {prior_ratio} at {prior_date}.", **values)


def _against_targets(test: CapitalTest) -> Words:
    """One sentence if every target is met. Otherwise one for each: those that are met, and then those that are not."""
    if test.ratio >= max(test.targets.values()):
        return _meets_all({name: exact_percent(level) for name, level in test.targets.items()})
    met = [_meets(name, exact_percent(level)) for name, level in test.targets.items() if test.ratio >= level]
    missed = [_misses(name, exact_percent(level)) for name, level in test.targets.items() if test.ratio < level]
    return paragraph([*met, *missed])


# Translators: “It” is the capital ratio.
def _meets_all(levels: dict[str, Words]) -> Words:
    values = {"minimum": levels["minimum"], "supervisory": levels["supervisory_target"]}
    if "internal_target" not in levels:
        return say("It meets the minimum of {minimum} and the supervisory target of {supervisory}.", **values)
    return say(
        "It meets the minimum of {minimum}, the supervisory target of {supervisory} and the internal target of "
        "{internal}.",
        internal=levels["internal_target"],
        **values,
    )


# Translators: “It” is the capital ratio.
def _meets(target: str, level: Words) -> Words:
    if target == "minimum":
        return say("It meets the minimum of {level}.", level=level)
    if target == "supervisory_target":
        return say("It meets the supervisory target of {level}.", level=level)
    return say("It meets the internal target of {level}.", level=level)


# Translators: “It” is the capital ratio.
def _misses(target: str, level: Words) -> Words:
    if target == "minimum":
        return say("It is below the minimum of {level}.", level=level)
    if target == "supervisory_target":
        return say("It is below the supervisory target of {level}.", level=level)
    return say("It is below the internal target of {level}.", level=level)


@step("capital", "params.capital", reporting_basis=CAPITAL, is_filed=True)
def ratio(v: Valuation, test: CapitalTest, section: Capital) -> Blocks:
    """The ratio against its targets and the prior valuation, and the parts of the capital required."""
    yield Text(ratio_in_words(v, test))
    yield _summary(v, test, section)
    yield _targets(test, section)
    yield _requirement_chart(test)
    given = [PARTS_IN_A_SENTENCE[name] for name in test.parts.index[test.parts["is_given"]]]
    if given:
        yield Text(say("These parts were worked out elsewhere, and are taken as given: {parts}.", parts=listed(given)))
    yield _margins(v, test)


def _summary(v: Valuation, test: CapitalTest, section: Capital) -> Exhibit:
    title = say("Minimum Capital Test")
    lines = _SUMMARY_LINES
    if section.branch:
        title = say("Branch Adequacy of Assets Test")
        lines = _SUMMARY_LINES | _LINES_OF_A_BRANCH
    frame, columns = _beside_prior(v, test.summary["amount"], table="summary")
    exhibit = Exhibit.from_frame(
        "capital.summary", title, frame, columns, row_header="", total=False, labels=_summary_labels(section)
    )
    exhibit = exhibit.in_return(_on_summary_page(lines))
    exhibit = exhibit.formatted({"ratio": "percent1", "ratio_on_estimates": "percent1"})
    exhibit = exhibit.in_points(["ratio", "ratio_on_estimates"], ["change"])
    return exhibit.styled({"available": "strong", "at_target": "subtotal", "ratio": "total"})


def _targets(test: CapitalTest, section: Capital) -> Exhibit:
    amounts = test.summary["amount"]
    rows = {
        name: {"level": level, "needed": level * amounts["minimum"], "available": amounts["available"]}
        for name, level in test.targets.items()
    }
    columns = [
        Column("level", say("Ratio"), "percent1"),
        Column("needed", say("Needed for it")),
        Column("available", _summary_labels(section)["available"]),
        Column("excess", say("Excess"), formula="available - needed"),
    ]
    return Exhibit.from_frame(
        "capital.targets",
        say("The ratio against its targets"),
        rows,
        columns,
        row_header="",
        total=False,
        labels=_TARGETS,
    ).in_return(_on_summary_page({"minimum": ("135",)}, "excess"))


def _requirement_chart(test: CapitalTest) -> Chart:
    """The margins that are not nil, the largest first, and the credit for diversification."""
    margins = test.parts["amount"].drop("available")
    bars = margins[margins != 0].sort_values(ascending=False, kind="stable")
    bars["diversification"] = -test.summary.at["diversification", "amount"]
    labels = PARTS | {"diversification": say("Diversification"), "amount": say("Amount")}
    title = say("What makes up the requirement")
    return Chart.from_frame("capital.chart", title, "tornado", bars.to_frame("amount"), labels=labels)


def _margins(v: Valuation, test: CapitalTest) -> Exhibit:
    margins = test.parts.drop("available")
    frame, columns = _beside_prior(v, margins["amount"], table="parts")
    rows = frame.to_dict("index")
    for name, row in rows.items():
        if margins.at[name, "is_given"]:
            row["source"] = say("Given")
        elif row["amount"]:
            row["source"] = ref(_SOURCES[name], say("Calculated"))
        else:
            row["source"] = say("Nil")
    columns.append(Column("source", say("Derived in"), "text"))
    title = say("Margins before diversification")
    exhibit = Exhibit.from_frame("capital.parts", title, rows, columns, row_header=say("Risk"), labels=PARTS)
    return exhibit.in_return(_on_summary_page(_MARGIN_LINES))


@step("capital", "capital.detail.available", "params.capital", reporting_basis=CAPITAL, is_filed=True)
def available(v: Valuation, test: CapitalTest, amounts: pd.Series, section: Capital) -> Blocks:
    """Capital available, or a branch's net assets available, item by item (sections 2.1 to 3.1)."""
    notes = []
    categories_b_and_c = amounts.reindex(["category_b", "category_c", "amortisation"]).sum()
    if categories_b_and_c:
        base_of_limits = amounts.drop(["aoci", "excess"], errors="ignore").sum()
        notes.append(
            say(
                "Categories B and C are limited to {limit_both}, and C to {limit_c}, of {base}: capital available "
                "before those limits, without other comprehensive income.",
                limit_both=percent(test.factor("limits", "categories_b_and_c"), 0),
                limit_c=percent(test.factor("limits", "category_c"), 0),
                base=v.exact_money(base_of_limits),
            )
        )
    item_labels = {name: item.label for name, item in (OF_A_BRANCH | OF_A_COMPANY).items()}
    item_labels |= _ADJUSTMENTS
    if section.branch and test.is_from_sheet:  # the liabilities have the rest of the stress, and its tax
        item_labels["stress"] = say("Effect of the stress on the vested assets")
    title = _summary_labels(section)["available"]
    exhibit = Exhibit.from_frame(
        "capital.available",
        title,
        amounts.to_frame("amount"),
        [AMOUNT],
        row_header="",
        labels=item_labels,
        notes=notes,
        first_number=0,
    )
    yield exhibit.relabelled({"Total": title})


@step("capital.detail.operational", reporting_basis=CAPITAL, is_filed=True)
def operational(v: Valuation, rows: pd.DataFrame) -> Blocks:
    """The margin for operational risk (chapter 7)."""
    columns = (
        Column("base", say("Amount"), total="none"),
        FACTOR,
        Column("margin", say("Margin"), formula="base * factor"),
    )
    title = say("Margin for operational risk")
    yield Exhibit.from_frame("capital.operational", title, rows, columns, row_header="", labels=_OPERATIONAL)


@step("capital", "params.capital", reporting_basis=CAPITAL, is_filed=True)
def factors(v: Valuation, test: CapitalTest, section: Capital) -> Blocks:
    """Each factor that was used, with its section of the guideline."""
    if section.factors:
        yield Text(say("The factors come from the actuary’s own table."))
    else:
        yield Text(say("The factors come from OSFI’s guideline of {year}.", year=section.guideline))
    rows = {}
    labels = {}
    formats = {}
    for used in test.factors.itertuples():
        key = used.item
        if used.term:
            key = f"{used.item}/{used.term}"
        rows[used.table, key] = {"factor": used.factor, "section": used.section}
        labels[used.table] = table_label(used.table)
        labels[key] = item_label(used.item, used.term)
        if used.item.endswith(("multiple", "exponent")):
            formats[f"{used.table}/{key}"] = "number2"
        elif used.table in FINE_TABLES:
            formats[f"{used.table}/{key}"] = "percent3"
    exhibit = Exhibit.from_frame(
        "capital.factors",
        say("Factors used"),
        rows,
        [FACTOR, Column("section", say("Section of the guideline"), "text")],
        row_header="",
        labels=labels,
        total=False,
        subtotals=False,
        detail=True,
        first_number=0,
    )
    yield exhibit.formatted(formats)


@step("capital")
def findings(v: Valuation, test: CapitalTest) -> Blocks:
    """What the checks found in the test, most severe first."""
    yield from by_severity(test.findings)
