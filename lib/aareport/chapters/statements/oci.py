"""The finance income or expense that the OCI option keeps out of profit or loss."""

import numpy as np

from aareport.books.oci import OciInEquity, OciOfPeriod
from aareport.books.profit import ProfitOrLoss
from aareport.chapters.bases import IFRS17
from aareport.chapters.columns import ACCIDENT_YEAR
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.ifrs17.oci import Accumulated, Gains
from aareport.valuation import Valuation
from aareport.valuation.parameters.schema import given_at
from aareport.words import Words, long_date, paragraph, percent, say

_TERMS = (1, 5)
_LABELS = {
    "interest": say("Interest at the locked-in rates on the opening claims"),
    "rest": say("Other finance income or expense in profit or loss"),
    "profit_or_loss": say("In profit or loss"),
    "oci_before_tax": say("In other comprehensive income, before tax"),
    "finance": say("All finance income or expense"),
    "change": say("In other comprehensive income, before tax"),
    "tax": say("Tax on it"),
}


@step("ifrs17_oci", "oci_in_equity", reporting_basis=IFRS17, is_filed=True)
def oci_option(v: Valuation, accumulated: Accumulated, in_equity: OciInEquity) -> Blocks:
    """The finance income or expense in other comprehensive income: by accident year, and for the period."""
    yield Text(paragraph(_in_words(v, in_equity)))
    findings = list(accumulated.findings)
    if v.oci_of_period and v.profit_or_loss:
        yield _period(v, v.oci_of_period, v.profit_or_loss)
        findings += v.oci_of_period.findings
    if len(accumulated.by_year):
        yield _by_year(v, accumulated)
    yield from by_severity(findings)


def _in_words(v: Valuation, in_equity: OciInEquity) -> list[Words]:
    sentences = [
        say(
            "The company takes the option of paragraph 88(b) for its P&C incurred claims, and their reinsurance. "
            "Profit or loss measures each accident year on the curve that was locked in for it, and other "
            "comprehensive income has the difference from the current curve. The option moves neither the "
            "liabilities nor total comprehensive income."
        )
    ]
    gain = in_equity.before_tax.total
    if gain >= 0:
        sentences.append(say("Before tax, a gain of {amount} has accumulated.", amount=v.money(gain)))
    else:
        sentences.append(say("Before tax, a loss of {amount} has accumulated.", amount=v.money(-gain)))
    if v.tax_rate is None:
        sentences.append(say("No rate of tax was given, so no tax is moved with it."))
    else:
        after_tax = v.money(abs(in_equity.after_tax.total))
        sentences.append(say("After tax at {rate}, it is {amount}.", rate=percent(v.tax_rate), amount=after_tax))
    return sentences


def _period(v: Valuation, period: OciOfPeriod, statement: ProfitOrLoss) -> Exhibit:
    """The finance income or expense, parted between profit and other comprehensive income; then what accumulated."""
    in_profit = Gains(statement.amounts["insurance_finance"], statement.amounts["reinsurance_finance"])
    oci = period.before_tax
    rows = {
        "interest": period.interest,
        "rest": in_profit.less(period.interest),
        "profit_or_loss": in_profit,
        "oci_before_tax": oci,
        "finance": Gains(in_profit.issued + oci.issued, in_profit.held + oci.held),
        "opening": period.opening.after_tax,
        "change": oci,
        "tax": period.after_tax.less(oci),
        "closing": period.closing.after_tax,
    }
    labels = _LABELS | {
        "opening": say("Accumulated at {date}", date=long_date(statement.start)),
        "closing": say("Accumulated at {date}", date=long_date(statement.end)),
    }
    if v.tax_rate is None:
        del rows["tax"]
    notes = [
        say("Income is positive, and an expense is negative. The accumulated amounts are after any tax."),
        say(
            "The service result values new claims, and changes in estimates, at current rates. The second row has what "
            "brings them to the locked-in rates, the interest on new claims, and any finance expense that the option "
            "does not cover."
        ),
    ]
    exhibit = Exhibit.from_frame(
        "statements.oci",
        say("Finance income or expense, in profit or loss and in other comprehensive income"),
        {row: gains._asdict() for row, gains in rows.items()},
        [
            Column("issued", say("Contracts issued")),
            Column("held", say("Reinsurance held")),
            Column("total", say("Total"), formula="issued + held"),
        ],
        row_header="",
        total=False,
        labels=labels,
        notes=notes,
    )
    return exhibit.styled({"profit_or_loss": "subtotal", "finance": "total", "opening": "strong", "closing": "total"})


def _by_year(v: Valuation, accumulated: Accumulated) -> Exhibit:
    """Each accident year's locked-in rates, and its present values on them and on the current curve."""
    terms = np.array(_TERMS, dtype=float)
    rates = np.array([locked_in.discount(terms) ** (-1 / terms) - 1 for locked_in in accumulated.locked_in.values()])
    frame = accumulated.by_year.assign(one_year=rates[:, 0], five_years=rates[:, 1])
    columns = [
        Column("one_year", say("Locked-in rate, 1 year"), "percent2"),
        Column("five_years", say("Locked-in rate, 5 years"), "percent2"),
        Column("locked_pv", say("Gross, at locked-in rates")),
        Column("pv", say("Gross, at current rates")),
    ]
    gain = "locked_pv - pv"
    if frame["ceded_pv"].any():
        columns.append(Column("ceded_locked_pv", say("Ceded, at locked-in rates")))
        columns.append(Column("ceded_pv", say("Ceded, at current rates")))
        gain += " - ceded_locked_pv + ceded_pv"
    columns.append(Column("accumulated", say("Accumulated gain, before tax"), formula=gain))
    notes = [
        say("The rates are those that each locked-in curve implies from the valuation date onward."),
        say("The present values are before the risk adjustment, and before any allowance for non-performance."),
    ]
    if given_at(v.params, "ifrs17.oci_option.new_year") == "current":
        notes.append(say("Each new accident year takes the current curve, until that is locked in at the year’s end."))
    return Exhibit.from_frame(
        "statements.oci_by_year",
        say("Incurred claims at the locked-in rates and at current rates"),
        frame,
        columns,
        row_header=ACCIDENT_YEAR,
        notes=notes,
    )
