"""The IFRS 17 discount rates, this year and last; where they come from; and the reference curves beside them."""

from typing import cast

import numpy as np
import pandas as pd

from aareport.chapters.bases import IFRS17
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit
from aareport.finance import Floats
from aareport.finance.yields import YieldCurve
from aareport.ifrs17.curve_support import CurveSupport
from aareport.ifrs17.curves import Source, sources
from aareport.ifrs17.reference_curves import Reference
from aareport.ifrs17.reference_portfolio import PortfolioYields
from aareport.ifrs17.settings import Ifrs17
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.valuation import Valuation
from aareport.valuation.subjects import Subjects
from aareport.words import Words, exact_number, long_date, paragraph, percent, say

_TERMS = (0.5, 1, 2, 3, 5, 7, 10, 15, 20, 30)
_EXHIBITS = {
    "incurred": ("ifrs17.curve", say("Discount rates")),
    "coverage": ("ifrs17.coverage_curve", say("Discount rates for remaining coverage")),
    "group": ("ifrs17.group_curve", say("Discount rates for group life and health")),
}
_DERIVED_AS = {
    "liquid": say("These are the rates of the liquid reference curve, which include its illiquidity premium."),
    "illiquid": say("These are the rates of the illiquid reference curve, which include its illiquidity premium."),
    "top_down": say("The curve is top-down: it is a reference portfolio’s yield, less credit and market risk."),
}
_PAYMENTS = {
    "incurred": say("Incurred claims"),
    "ceded": say("Reinsurance of incurred claims"),
    "coverage": say("Future claims on remaining coverage"),
    "group": say("Incurred group claims"),
    "group_ceded": say("Reinsurance of incurred group claims"),
    "observable": say("Within the observable period"),
    "beyond": say("Beyond it"),
}
_PREMIUM = say("Illiquidity premium")


@step("ifrs17", "params.ifrs17", reporting_basis=IFRS17, is_filed=True)
def curves(v: Valuation, valued: Ifrs17Liabilities, section: Ifrs17) -> Blocks:
    """The discount rates by term, this year and last, with the reference portfolio and the reference curves."""
    now = _curves_of(valued)
    before = {}
    if v.prior and v.prior.valuation.ifrs17:
        before = _curves_of(v.prior.valuation.ifrs17)
    has_group_premium = valued.group_contracts and section.group.illiquidity_premium is not None
    shown = []
    if valued.pc_totals or not has_group_premium:
        shown.append("incurred")
    if valued.coverage is not None and any(at and at["coverage"] != at["incurred"] for at in (now, before)):
        shown.append("coverage")
    if has_group_premium:
        shown.append("group")
    for balance in shown:
        notes = []
        if balance == "incurred" and valued.incurred and valued.coverage is not None and "coverage" not in shown:
            notes.append(say("The same rates serve the incurred claims and the remaining coverage."))
        yield _rates_used(v, balance, sources(section)[balance], now[balance], before.get(balance), notes)

    support = v.ifrs17_curve_support
    if support and support.portfolio:
        yield _portfolio(support.portfolio, support.risk_free)
    if support and support.reference:
        yield _reference_curves(support.reference)
        if support.present_values:
            yield _comparison(valued, support, support.reference)
    if support:
        yield from (finding for finding in support.findings if finding not in valued.findings)


def _curves_of(valued: Ifrs17Liabilities) -> dict[str, YieldCurve]:
    by_balance = dict(valued.curves)
    if valued.group_contracts:
        by_balance["group"] = cast(YieldCurve, valued.group_contracts.assumptions.curve)
    return by_balance


def _by_term(
    id: str, title: Words, terms: Floats, rates: dict[str, Floats], columns: list[Column], notes: list[Words]
) -> Exhibit:
    keys = [f"{term:g}" for term in terms]
    return Exhibit.from_frame(
        id,
        title,
        pd.DataFrame(rates, keys),
        columns,
        row_header=say("Term (years)"),
        total=False,
        labels={key: exact_number(term, digits=6) for key, term in zip(keys, terms.tolist(), strict=True)},
        notes=notes,
    )


def _premiums(curve: YieldCurve) -> Floats:
    return np.round(curve.spot_rates(_TERMS) - (curve.base_rates(_TERMS) + curve.shift), 15)


def _rates_used(
    v: Valuation, balance: str, source: Source, curve: YieldCurve, prior_curve: YieldCurve | None, notes: list[Words]
) -> Exhibit:
    """One curve by term, beside the one that the prior valuation used for the same balance."""
    rates = {"factor": curve.discount(_TERMS)}
    if source.derived_as:
        rates["rate"] = curve.spot_rates(_TERMS)
        columns = [Column("rate", say("Discount rate"), "percent2")]
        notes = [_DERIVED_AS[source.derived_as], *notes]
    else:
        rates |= {"base": curve.base_rates(_TERMS) + curve.shift, "illiquidity_premium": _premiums(curve)}
        columns = [
            Column("base", say("Spot rate"), "percent2"),
            Column("illiquidity_premium", _PREMIUM, "percent2"),
            Column("rate", say("Discount rate"), "percent2", "base + illiquidity_premium"),
        ]
    columns.append(Column("factor", say("Discount factor"), "number4"))
    if source.has_derived_premium:
        notes = [say("The illiquidity premium is derived from a reference portfolio."), *notes]
    if v.prior and prior_curve:
        rates["prior_rate"] = prior_curve.spot_rates(_TERMS)
        if prior_curve.premium:
            rates["prior_premium"] = _premiums(prior_curve)
            columns.append(Column("prior_premium", say("Prior illiquidity premium"), "percent2"))
        columns.append(Column("prior_rate", say("Prior discount rate"), "percent2"))
        notes = [*notes, _prior_in_words(v.prior.valuation)]
    id, title = _EXHIBITS[balance]
    return _by_term(id, title, np.array(_TERMS), rates, columns, [_curve_in_words(curve), *notes])


def _prior_in_words(prior: Subjects) -> Words:
    return say(
        "The prior discount rates are those used at {date}, with any illiquidity premium.",
        date=long_date(prior.params.valuation_date),
    )


def _curve_in_words(curve: YieldCurve) -> Words:
    """How the rates are found between the terms given, and beyond them."""
    if len(curve.terms) == 1 and not curve.ultimate:
        return say("The curve given is level.")
    if curve.interpolation == "linear":
        between = say("Spot rates are linear between the terms given.")
    else:
        between = say("Forward rates are constant between the terms given.")
    last_term = exact_number(curve.terms[-1], digits=6)
    if curve.ultimate:
        ultimate_term, ultimate_rate = curve.ultimate
        beyond = say(
            "Past {last_term} years, the spot rate runs straight to {rate} at {ultimate_term} years.",
            last_term=last_term,
            rate=percent(ultimate_rate),
            ultimate_term=exact_number(ultimate_term, digits=6),
        )
    elif curve.extrapolation == "flat_forward":
        beyond = say("Past {last_term} years, the last forward rate carries on.", last_term=last_term)
    else:
        beyond = say("Past {last_term} years, the last spot rate carries on.", last_term=last_term)
    return paragraph([between, beyond])


def _portfolio(portfolio: PortfolioYields, risk_free: Floats | None) -> Exhibit:
    """From the portfolio's yield to the top-down rate, and on to the illiquidity premium where that is wanted."""
    rates = {
        "portfolio": portfolio.spot_rates,
        "expected": portfolio.expected_credit_loss,
        "unexpected": portfolio.unexpected_credit_loss,
        "market": portfolio.market_risk,
    }
    columns = [
        Column("portfolio", say("Portfolio’s spot rate"), "percent2"),
        Column("expected", say("Expected credit loss"), "percent2"),
        Column("unexpected", say("Unexpected credit loss"), "percent2"),
        Column("market", say("Market risk"), "percent2"),
        Column("top_down", say("Top-down rate"), "percent2", "portfolio - expected - unexpected - market"),
    ]
    notes = []
    if risk_free is not None:
        rates["risk_free"] = risk_free
        columns.append(Column("risk_free", say("Risk-free rate"), "percent2"))
        columns.append(Column("illiquidity_premium", _PREMIUM, "percent2", "top_down - risk_free"))
        notes.append(say("The premium is linear between these terms, and level outside them."))
    title = say("The reference portfolio, less credit and market risk")
    return _by_term("ifrs17.reference_portfolio", title, portfolio.terms, rates, columns, notes)


def _reference_curves(reference: Reference) -> Exhibit:
    last_term = reference.curves["liquid"].terms[-1]
    terms = np.unique([*_TERMS[1:], reference.observable_term, last_term])
    rates = {name: curve.spot_rates(terms) for name, curve in reference.curves.items()}
    columns = [Column("liquid", say("Liquid curve"), "percent2"), Column("illiquid", say("Illiquid curve"), "percent2")]
    notes = [say("These are annual effective spot rates, as they were supplied.")]
    if reference.market:
        for name, curve in reference.market.items():
            rates[name] = np.interp(terms, curve.terms, curve.rates, right=np.nan)
        columns = [
            Column("canada", say("Canada"), "percent2"),
            Column("provincial", say("Provinces"), "percent2"),
            Column("corporate", say("Corporate A and BBB"), "percent2"),
            *columns,
        ]
        notes = [
            say(
                "These are annual effective spot rates, built from par yields with the actuary’s parameters. The "
                "liquid curve adds a share of the provincial spread to Canada’s rate. The illiquid curve adds a "
                "constant, and a share of the corporate spread."
            ),
            say(
                "From term {observable_term}, each runs straight to its ultimate rate at term {ultimate_term}.",
                observable_term=exact_number(reference.observable_term),
                ultimate_term=exact_number(last_term),
            ),
        ]
    return _by_term("ifrs17.reference_curves", say("The reference curves"), terms, rates, columns, notes)


def _comparison(valued: Ifrs17Liabilities, support: CurveSupport, reference: Reference) -> Exhibit:
    notes = [
        say(
            "The observable period ends at term {term}. The amounts are before any risk adjustment and any allowance "
            "for non-performance.",
            term=exact_number(reference.observable_term),
        ),
        say("A negative difference means that the company’s curve gives the lower present value."),
    ]
    if valued.incurred and valued.incurred.claims.external:
        notes.append(say("What other actuaries valued is left out, since its payments are not projected here."))
    if valued.remaining and valued.remaining.bound is not None:
        notes.append(say("Contracts that are bound but not begun are left out."))
    if valued.group_contracts and len(valued.group_contracts.coverage):
        notes.append(say("The remaining coverage of group life and health is left out."))
    return Exhibit.from_frame(
        "ifrs17.reference_comparison",
        say("Present values on the company’s curve and on the reference curves"),
        support.present_values,
        [
            Column("undiscounted", say("Undiscounted")),
            Column("company", say("Company’s curve")),
            Column("liquid", say("Liquid curve")),
            Column("illiquid", say("Illiquid curve")),
            Column("over_liquid", say("Difference from liquid"), formula="company - liquid"),
            Column("over_illiquid", say("Difference from illiquid"), formula="company - illiquid"),
        ],
        row_header=say("Payments"),
        total=False,
        labels=_PAYMENTS,
        notes=notes,
    )
