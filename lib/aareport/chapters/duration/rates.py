"""The discount rate that the assets support."""

from dataclasses import asdict

import pandas as pd

from aareport.assets.discount import DiscountRates, Yield
from aareport.assets.discount_settings import Discount, MatchingModel
from aareport.assets.holdings import Portfolio
from aareport.assets.matching import Matching
from aareport.assets.supporting import EQUITIES, INSTALMENTS, INSTALMENTS_NAME, mean_default_loss
from aareport.chapters.bases import NOTES
from aareport.chapters.columns import AMOUNT, external_notes
from aareport.chapters.duration.assets import CLASSES
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Chart, Column, Exhibit, Text
from aareport.valuation import Valuation
from aareport.words import Words, number, paragraph, percent, say, say_as, separated

_CLASSES_IN_A_SENTENCE = {
    "term_deposits": say("term deposits"),
    "bonds": say("bonds and debentures"),
    "commercial_paper": say("commercial paper"),
    "loans": say("loans"),
    "mortgages": say("mortgages"),
    "mbs_abs": say("MBS and ABS"),
    "preferred_shares": say("preferred shares"),
    "other": say("other"),
    EQUITIES: say("equities"),
    INSTALMENTS: say("instalments of premium"),
}
_SUPPORTING_CLASSES = CLASSES | {EQUITIES: say("Equities"), INSTALMENTS: say("Instalments of premium")}
_LESS_DEFAULTS = say("Less losses from default")
_FLOWS = (
    Column("investment_cash", say("Cash from investments")),
    Column("sales", say("Assets sold")),
    Column("claims", say("Claim payments")),
    Column("premium", say("Premium liability payments")),
    Column("withdrawal", say("Withdrawn")),
    Column("total_outflow", say("Total outflow"), formula="claims + premium + withdrawal"),
    Column("net_inflow", say("Net inflow as scheduled")),
    Column("cumulative_excess", say("Cumulative excess"), total="none"),
    Column("opening_balance", say("Opening fund"), total="none"),
    Column("reinvestment_interest", say("Interest")),
    Column("deposit", say_as("cash left to reinvest", "Deposit"), formula="investment_cash + sales - total_outflow"),
    Column(
        "closing_balance",
        say("Closing fund"),
        formula="opening_balance + reinvestment_interest + deposit",
        total="none",
    ),
)
_RATE = Column("rate", say("Rate"), "percent3")
Item = tuple[str, Words, float] | tuple[str, Words, float, str]
"""A row of a statement: its key, label, value and any format of its own."""


@step("discount", "discount.supporting", reporting_basis=NOTES)
def supporting(v: Valuation, discount: DiscountRates, assets: Portfolio) -> Blocks:
    """Any supporting equities and instalments of premium, and the losses from default (Discounting, section 4)."""
    holdings = assets.holdings
    added = holdings[holdings["class"].isin([EQUITIES, INSTALMENTS])]
    if len(added):
        columns = [
            Column("full_book_value", say("Book value")),
            Column("share", say("Share of the supporting assets"), "percent1", total="sum"),
            Column("book_yield", say("Expected yearly return"), "percent3"),
            Column("modified", say("Mean term, as modified duration"), "number2"),
        ]
        yield Exhibit.from_frame(
            "discount.other_supporting",
            say("Supporting assets other than fixed income"),
            added.assign(share=added["full_book_value"] / holdings["full_book_value"].sum()),
            columns,
            row_header=say("Asset"),
            labels={INSTALMENTS_NAME: _SUPPORTING_CLASSES[INSTALMENTS]},
            notes=_on_other_supporting(set(added["class"])),
        )
    losses = discount.default_losses
    if len(losses):
        columns = [
            Column("book_value", say("Book value, with accrued income")),
            Column("weight", say("Weight in the yield"), "percent1", total="sum"),
            Column("rate", say("Yearly loss"), "percent3"),
        ]
        yield Exhibit.from_frame(
            "discount.default_losses",
            say("Expected losses from default"),
            losses,
            columns,
            row_header=say("Class"),
            labels=_SUPPORTING_CLASSES,
            total={"rate": mean_default_loss(losses)},
            notes=[say("Each class is weighted by its book value times its duration.")],
        )


def _on_other_supporting(classes: set[str]) -> list[Words]:
    notes = []
    if EQUITIES in classes:
        notes.append(
            say("The return on equities is the actuary’s assumption of dividends and growth, and is not assured.")
        )
    if INSTALMENTS in classes:
        notes.append(say("Instalments of premium earn nothing until they are received."))
    return notes


@step("discount.portfolio", "params.discount", reporting_basis=NOTES)
def portfolio_yield(v: Valuation, portfolio: Yield, section: Discount) -> Blocks:
    """The discount rate that the portfolio's yield indicates, after expenses (Discounting, sections 4.1 and 4.2)."""
    yield Text(_yield_in_words(portfolio, is_used=section.rate == "portfolio"))
    items: list[Item] = [
        ("book_value", say("Book value, with accrued income"), portfolio.book_value),
        ("liabilities", say("Net policy liabilities at the indicated rate"), portfolio.liabilities),
        ("yield", say("Portfolio yield, annual effective"), portfolio.gross, "percent3"),
        ("expenses", say("Less investment expenses"), portfolio.expenses, "percent3"),
    ]
    if section.default_losses is not None:
        items.append(("defaults", _LESS_DEFAULTS, portfolio.defaults, "percent3"))
    if portfolio.other_assets:
        items.append(("other_assets", say("Other assets needed"), portfolio.other_assets))
        items.append(("other_yield", say("Yield of the other assets"), portfolio.other_yield, "percent3"))
    items.append(("rate", say("Indicated discount rate"), portfolio.rate, "percent3"))
    title = say("Discount rate from the portfolio’s yield")
    yield Exhibit.from_items("discount.portfolio", title, items, AMOUNT, strong=["rate"])


def _yield_in_words(portfolio: Yield, is_used: bool) -> Words:
    classes = separated([_CLASSES_IN_A_SENTENCE[name] for name in portfolio.classes], say("; "))
    rates = {"gross_yield": percent(portfolio.gross, 3), "rate": percent(portfolio.rate, 3)}
    if portfolio.method == "irr":
        indication = say(
            "The supporting assets are: {classes}. Their internal rate of return is {gross_yield}, which indicates "
            "a discount rate of {rate}.",
            classes=classes,
            **rates,
        )
    else:
        indication = say(
            "The supporting assets are: {classes}. Their mean yield, weighted by duration and book value, is "
            "{gross_yield}, which indicates a discount rate of {rate}.",
            classes=classes,
            **rates,
        )
    if is_used:
        return paragraph([indication, say("That is the rate used.")])
    # Translators: “It” is the indicated discount rate.
    return paragraph([indication, say("It is shown for comparison with the rate selected.")])


@step("discount.risk_free", reporting_basis=NOTES)
def risk_free(v: Valuation, term_and_rate: tuple[float, float]) -> Blocks:
    """The government rate at which ceded liabilities are discounted, and its term (Discounting, section 4.3)."""
    term, rate = term_and_rate
    yield Text(
        say(
            "Ceded liabilities are discounted at {rate}, the government rate for a term of {term} years.",
            rate=percent(rate, 3),
            term=number(term, 2),
        )
    )
    items: list[Item] = [
        ("duration", say("Macaulay duration, in years"), term, "number4"),
        ("rate", say("Government rate"), rate, "percent3"),
    ]
    column = Column("value", say("Value"), "number")
    yield Exhibit.from_items("discount.risk_free", say("Risk-free rate"), items, column, strong=["rate"])


@step("duration.cash_flows", reporting_basis=NOTES)
def cash_flows(v: Valuation, by_year: pd.DataFrame) -> Blocks:
    """The cash flows of the assets beside those of the net liabilities, year by year (Discounting, section 4.2)."""
    title = say("Asset and net liability cash flows")
    labels = {"assets": say("Assets"), "liabilities": say("Liabilities")}
    yield Chart.from_frame("matching.chart", title, "bars", by_year, labels=labels)
    if v.discount and v.discount.matching:
        return  # the matching model's own table has them
    columns = [
        Column("assets", labels["assets"]),
        Column("liabilities", labels["liabilities"]),
        Column("net_inflow", say("Net inflow"), formula="assets - liabilities"),
    ]
    yield Exhibit.from_frame("matching.cash_flows", title, by_year, columns, row_header=say("Year"), detail=True)


@step("discount.matching", "params.discount", "params.discount.matching", reporting_basis=NOTES)
def matching(v: Valuation, matched: Matching, section: Discount, model: MatchingModel) -> Blocks:
    """The cash flow matching model, with the rate and durations that it gives (Duration Considerations, Appendix B)."""
    indication = say(
        "With spare cash reinvested at {reinvestment_rate}, assets with a book value of {book_value} return {irr}, "
        "or {rate} after expenses.",
        reinvestment_rate=percent(model.reinvestment_rate),
        book_value=v.money(matched.book_value),
        irr=percent(matched.irr, 3),
        rate=percent(matched.irr - matched.expenses, 3),
    )
    if matched.defaults:
        after_defaults = say("After losses from default, that leaves {rate}.", rate=percent(matched.rate, 3))
        indication = paragraph([indication, after_defaults])
    if section.rate == "matching":
        yield Text(paragraph([indication, say("That is the rate used.")]))
    else:
        # Translators: “It” is the indicated discount rate.
        yield Text(paragraph([indication, say("It is shown for comparison.")]))

    items = [
        ("irr", say("Internal rate of return"), matched.irr),
        ("expenses", say("Less investment expenses"), matched.expenses),
    ]
    if section.default_losses is not None:
        items.append(("defaults", _LESS_DEFAULTS, matched.defaults))
    items.append(("net_of_expenses", say("Indicated discount rate"), matched.rate))
    title = say("Discount rate from cash flow matching")
    yield Exhibit.from_items("matching.rate", title, items, _RATE, strong=["net_of_expenses"])

    columns = [
        _RATE,
        Column("pv", say("Present value")),
        Column("macaulay", say("Macaulay duration"), "number4"),
        Column("modified", say("Modified duration"), "number4"),
    ]
    yield Exhibit.from_frame(
        "matching.duration",
        say("Durations in the model"),
        {key: {"rate": rate} | asdict(durations) for key, (rate, durations) in matched.durations.items()},
        columns,
        row_header="",
        total=False,
        labels={"Assets": say("Assets"), "Claims": say("Claim liabilities"), "Premium": say("Premium liabilities")},
    )
    yield Exhibit.from_frame(
        "matching.flows",
        say("Cash flow matching model"),
        matched.flows,
        _FLOWS,
        row_header=say("Year"),
        notes=external_notes(v),
        detail=True,
    )
    if matched.renewals is not None:
        yield _renewals(matched.renewals)


def _renewals(by_year: pd.DataFrame) -> Exhibit:
    """The cash flows of the renewals, and what the model's fund draws on them."""
    columns = [
        Column("premium", say("Premium")),
        Column("expenses", say("Expenses")),
        Column("claims", say("Claim payments")),
        Column("net_inflow", say("Net inflow"), formula="premium - expenses - claims"),
        Column("available", say("Available at the year-end"), total="none"),
        Column("drawn", say("Drawn at the year-end"), total="none"),
    ]
    note = say(
        "What is drawn is repaid with interest at the assets’ own yield, or at the reinvestment rate if that is higher."
    )
    title = say("Cash flows of future renewals")
    return Exhibit.from_frame("matching.renewals", title, by_year, columns, row_header=say("Year"), notes=[note])
