"""One line and accident year, from its payment pattern to its liability (Discounting, sections 3.1, 4 and 5)."""

import numpy as np

from aareport.chapters.bases import IFRS17, NOTES
from aareport.chapters.columns import rate_in_words
from aareport.chapters.steps import Blocks, step
from aareport.chapters.worked.case import Item, statement
from aareport.chapters.worked.claims_case import ClaimsCase, case, over_periods
from aareport.claims.projection import Projection
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.valuation import Valuation
from aareport.words import Words, number, percent, say

_MOST_YEARS = 15
_PATTERN_HEADINGS = {"gross": say("Gross pattern"), "ceded": say("Ceded pattern"), "net": say("Net pattern")}


@step("projection")
def worked_example(v: Valuation, _: Projection) -> Blocks:
    """One line and accident year, from its pattern to its liability, tied out (Discounting, sections 3.1 to 5.2)."""
    example = case(v)
    if not example.is_valued:
        return
    if not (any(example.unpaid.values()) or example.ceded_pv):
        # Translators: {subject} is a line and a year, such as “Auto, accident year 2024”.
        yield Text(say("{subject}, has nothing unpaid, so there is no case to work through.", subject=example.subject))
        return
    yield Text(_introduction(v, example))
    payments = _payments(example)
    yield payments

    totals = _totals(payments)
    items = [
        Item("undiscounted", say("Undiscounted payments"), totals["payment"]),
        Item("pv", say("Present value"), totals["pv"]),
    ]
    if example.is_ifrs17:
        title = say("Worked example: the gross liability of {subject}", subject=example.subject)
        items += _risk_adjustment(example, pv=totals["pv"])
    else:
        title = say("Worked example: the net liability of {subject}", subject=example.subject)
        items += _provisions(example, pv=totals["pv"], pv_at_lower_rate=totals["lower_pv"])
    notes = []
    if example.is_implied:
        notes.append(say("The net margins are those that the gross and ceded margins imply."))
    yield statement("worked.claims", title, items, example, notes=notes, basis=payments.basis)


def _introduction(v: Valuation, example: ClaimsCase) -> Words:
    values = {
        "subject": example.subject,
        "unpaid": v.exact_money(sum(example.unpaid.values())),
        "age": number(example.calendar.age(example.accident_year)),
        "payments_exhibit": ref("worked.claims_payments"),
        "liability_exhibit": ref("worked.claims"),
    }
    if example.is_ifrs17:
        return say(
            "{subject}, has {unpaid} of gross claims unpaid, with any unallocated expenses, "
            "at the age of {age} months. "
            "{payments_exhibit} spreads them over the rest of the pattern and discounts them at the rates of the curve "
            "for incurred claims. {liability_exhibit} adds the risk adjustment.",
            **values,
        )
    return say(
        "{subject}, has {unpaid} of net claims unpaid, with any unallocated expenses, at the age of {age} months. "
        "{payments_exhibit} spreads them over the rest of the pattern and discounts them at {rate}. "
        "{liability_exhibit} adds the provisions.",
        rate=rate_in_words(example.rate),
        **values,
    )


def _payments(example: ClaimsCase) -> Exhibit:
    """Each year's payment, which is each unpaid amount times its pattern's share, and its discount factors."""
    calendar = example.calendar
    periods = len(example.times)
    months_to_year_ends = calendar.edges(periods)[1:]  # the first edge is the valuation date
    ages_at_year_ends = calendar.age(example.accident_year) + months_to_year_ends

    values = {}
    payments = example.treaty
    for basis, pattern in example.patterns.items():
        shares = over_periods(pattern.future_shares(calendar, example.accident_year), periods)
        payments = payments + example.unpaid[basis] * shares
        values[f"{basis}_paid"] = pattern.at(ages_at_year_ends)
        values[f"{basis}_share"] = shares
    values["treaty"] = example.treaty
    values["payment"] = payments
    values["time"] = example.times
    values["factor"] = example.rate.discount(example.times)
    values["lower_factor"] = example.rate.shifted(-example.investment_margin).discount(example.times)

    last_period = int(np.flatnonzero(payments).max(initial=0))
    rows = {}
    for period in range(last_period + 1):
        rows[calendar.first_future_year + period] = {key: by_period[period] for key, by_period in values.items()}
    return Exhibit.from_frame(
        "worked.claims_payments",
        say("Worked example: the payments of {subject}", subject=example.subject),
        rows,
        _pattern_columns(example) + _payment_columns(example),
        row_header=say("Year"),
        notes=_pattern_notes(example),
        basis=IFRS17 if example.is_ifrs17 else NOTES,
        detail=len(rows) > _MOST_YEARS,
    )


def _pattern_columns(example: ClaimsCase) -> list[Column]:
    """Two columns for each pattern. Their headings name it only where there are several."""
    columns = []
    for basis in example.patterns:
        if len(example.patterns) == 1:
            paid = say("Paid by year-end")
            share = say("Share of the unpaid")
        else:
            paid = say("{pattern}: paid by year-end", pattern=_PATTERN_HEADINGS[basis])
            share = say("{pattern}: share of the unpaid", pattern=_PATTERN_HEADINGS[basis])
        columns.append(Column(f"{basis}_paid", paid, "percent1"))
        columns.append(Column(f"{basis}_share", share, "percent1", total="sum"))
    return columns


def _payment_columns(example: ClaimsCase) -> list[Column]:
    columns = []
    if example.has_settlements:
        columns.append(Column("treaty", say("Moved by structured settlements, and any stop loss or stress")))
    elif example.is_put_off:
        columns.append(Column("treaty", say("Moved by the stress, and any stop loss")))
    elif example.treaty.any():
        columns.append(Column("treaty", say("Moved by the stop loss")))
    columns += [
        Column("payment", say("Payment")),
        Column("time", say("Years to payment"), "number2"),
        Column("factor", say("Discount factor"), "number4"),
        Column("pv", say("Present value"), formula="payment * factor"),
    ]
    if not example.is_ifrs17:
        columns += [
            Column("lower_factor", say("Factor with the margin"), "number4"),
            Column("lower_pv", say("Value with the margin"), formula="payment * lower_factor"),
        ]
    return columns


def _pattern_notes(example: ClaimsCase) -> list[Words]:
    """What each pattern has paid so far and, where there are several, the amount that follows it."""
    age = example.calendar.age(example.accident_year)
    has_several = len(example.patterns) > 1
    notes = []
    for basis, pattern in example.patterns.items():
        name = _PATTERN_HEADINGS[basis]
        share = percent(float(pattern.at(age)), 1)
        if has_several:
            note = say(
                "{pattern}: {share} is paid by the valuation date, and the pattern applies to {amount}.",
                pattern=name,
                share=share,
                amount=number(example.unpaid[basis]),
            )
        else:
            note = say("{pattern}: {share} is paid by the valuation date.", pattern=name, share=share)
        notes.append(note)
    if has_several:
        notes.append(say("Unallocated expenses follow the gross pattern, where there is one."))
    return notes


def _totals(exhibit: Exhibit) -> dict[str, float]:
    """The numbers in an exhibit's last row, by column key."""
    cells = zip(exhibit.columns, exhibit.rows[-1].values, strict=True)
    return {column.key: total for column, total in cells if isinstance(total, float)}


def _risk_adjustment(example: ClaimsCase, pv: float) -> list[Item]:
    """The steps from the present value to the liability for incurred claims."""
    risk_adjustment = example.claims_margin * pv
    label = say("Risk adjustment, which is {margin} of that", margin=percent(example.claims_margin))
    return [
        Item("risk_adjustment", label, risk_adjustment),
        Item("lic", say("Liability for incurred claims"), pv + risk_adjustment),
    ]


def _provisions(example: ClaimsCase, pv: float, pv_at_lower_rate: float) -> list[Item]:
    """The steps from the present value to the actuarial present value."""
    pfad_claims = example.claims_margin * pv
    pfad_investment = pv_at_lower_rate - pv
    pfad_reinsurance = example.reinsurance_margin * example.ceded_pv
    apv = pv + pfad_claims + pfad_investment + pfad_reinsurance

    claims_label = say("PfAD for claims development: {margin} of that", margin=percent(example.claims_margin))
    investment_label = say(
        "PfAD for investment return: what a rate lower by {margin} adds to it",
        margin=percent(example.investment_margin),
    )
    items = [Item("pfad_claims", claims_label, pfad_claims), Item("pfad_investment", investment_label, pfad_investment)]
    if example.ceded_pv:
        reinsurance_label = say(
            "PfAD for reinsurance: {margin} of the ceded present value, {ceded_pv}",
            margin=percent(example.reinsurance_margin),
            ceded_pv=number(example.ceded_pv),
        )
        items.append(Item("pfad_reinsurance", reinsurance_label, pfad_reinsurance))
    items.append(Item("apv", say("Actuarial present value"), apv))
    return items
