"""One line's premium liability, from its unearned premium (Premium Liabilities, section 2 and Appendix A)."""

import math
from dataclasses import dataclass

import numpy as np

from aareport.chapters.bases import NOTES
from aareport.chapters.columns import rate_in_words
from aareport.chapters.steps import Blocks, step
from aareport.chapters.worked.case import MADE_UP, Case, Item, chosen_line, implied_margin, share_of, statement
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.finance import Curve, Floats
from aareport.premium.earning import FutureClaims
from aareport.premium.provisions import margin_in_force
from aareport.premium.unearned import Unearned
from aareport.premium.value import PremiumLiabilities
from aareport.valuation import Valuation
from aareport.words import Words, number, paragraph, percent, say

_MOST_YEARS = 15


@dataclass(frozen=True, eq=False)
class PremiumCase(Case):
    """One line's unearned premium, net of reinsurance."""

    net_upr: float
    reinsurance_cost: float
    loss_ratio: float
    alae_ratio: float
    ulae: float
    shares: Floats
    """The share of an accident year's claims that is paid in each year."""
    accident_date: float
    """The average for the unearned premium, in years from the valuation date."""
    invested: float
    delay: float
    rate: Curve
    given_factors: tuple[float, float] | None
    """The discount factor, without and with the margin, where it is given and not derived."""
    claims_margin: float
    investment_margin: float
    reinsurance_margin: float = 0.0
    ceded_pv: float = 0.0
    maintenance: float = 0.0
    contingent_commission: float = 0.0
    reinsurance_discount: float = 0.0
    is_implied: bool = False
    """Whether a margin follows from a given provision, or from the gross and ceded margins."""


def case(v: Valuation, line: str | None = None) -> PremiumCase:
    """The inputs for one line. Default: that of `report.worked`, or the one with the most unearned premium."""
    premium = v.premium
    if premium is None:
        return _made_up()
    unearned = premium.unearned
    line = chosen_line(v, line, dict(zip(unearned.index, unearned.columns["net_upr"].tolist(), strict=True)))
    row = unearned.index.get_loc(line)
    given = {name: column[row] for name, column in unearned.columns.items()}
    net = {name: float(column[row]) for name, column in premium.amounts["net"].items()}

    # A margin is None where the net PfAD does not come from a net margin.
    claims_margin = None
    if np.isnan(given["pfad_claims"]):
        claims_margin = _net_margin(v, unearned, line, "claims_development")
    investment_margin = None
    if np.isnan(given["pfad_investment"]) and np.isnan(given["discount_factor"]):
        investment_margin = _net_margin(v, unearned, line, "investment_return")
    has_factor_with_margin = not np.isnan(given["discount_factor_with_margin"])
    is_implied = claims_margin is None or (investment_margin is None and not has_factor_with_margin)

    factor_with_margin = share_of(net["pv_with_margin"], net["undiscounted"])
    if premium.rates and np.isnan(given["discount_factor"]):
        given_factors = None
        claims = unearned.net_payments(line)
        rate = premium.rates.of("net", line)
        if investment_margin is None:
            investment_margin = implied_margin(lambda margin: claims.factor(rate.shifted(-margin)), factor_with_margin)
    else:  # with given factors, there is no pattern, rate or margin on the rate to show
        given_factors = float(given["discount_factor"]), factor_with_margin
        claims = FutureClaims.at(np.ones(1), given["accident_date"])
        rate = Curve.flat(0)
        investment_margin = 0.0
    if claims_margin is None:
        claims_margin = share_of(net["pfad_claims"], net["pv"])

    return PremiumCase(
        subject=line,
        figure=net["premium_liabilities"],
        net_upr=net["net_upr"],
        reinsurance_cost=net["reinsurance_cost"],
        loss_ratio=float(given["loss_ratio"]),
        alae_ratio=float(given["alae_ratio"]),
        ulae=net["ulae"],
        shares=claims.shares,
        accident_date=float(claims.accident_dates[0]),
        invested=claims.invested,
        delay=float(claims.lags[0]),
        rate=rate,
        given_factors=given_factors,
        claims_margin=claims_margin,
        investment_margin=investment_margin,
        reinsurance_margin=share_of(net["pfad_reinsurance"], net["ceded_pv"]),
        ceded_pv=net["ceded_pv"],
        maintenance=net["maintenance"],
        contingent_commission=net["contingent_commission"],
        reinsurance_discount=net.get("reinsurance_discount", 0.0),
        is_implied=is_implied,
    )


def _made_up() -> PremiumCase:
    return PremiumCase(
        subject=MADE_UP,
        figure=math.nan,
        net_upr=1000,
        reinsurance_cost=0,
        loss_ratio=0.7,
        alae_ratio=0,
        ulae=0,
        shares=np.array([0.5, 0.3, 0.2]),
        accident_date=1 / 3,
        invested=1.0,
        delay=0.0,
        rate=Curve.flat(0.04),
        given_factors=None,
        claims_margin=0.1,
        investment_margin=0.005,
    )


def _net_margin(v: Valuation, unearned: Unearned, line: str, name: str) -> float | None:
    """One of a line's margins on net claims; None where the net provision follows from the gross one."""
    margin = margin_in_force(unearned, v.params.margins, name)
    if margin is None:
        return None
    if margin.names_basis(line, None, "gross") and not margin.names_basis(line, None, "net"):
        return None
    return float(margin.at(line, None, "net"))


@step("premium", reporting_basis=NOTES)
def worked_example(v: Valuation, _: PremiumLiabilities) -> Blocks:
    """One line's net premium liability, step by step and tied out (Premium Liabilities, section 2)."""
    example = case(v)
    introduction = say(
        "{exhibit} takes {line} from its unearned premium to its liability.",
        exhibit=ref("worked.premium"),
        line=example.subject,
    )
    if example.given_factors:
        # Translators: “Its” is that of a line of business.
        yield Text(paragraph([introduction, say("Its discount factors are given.")]))
    else:
        # Translators: “Its” is that of a line of business.
        discounting = say(
            "Its accidents fall on average {years} years after the valuation date, "
            "and their payments are discounted at {rate}.",
            years=number(example.accident_date, 4),
            rate=rate_in_words(example.rate),
        )
        yield Text(paragraph([introduction, discounting]))
        yield _discount_factor(example)
    notes = []
    if example.is_implied:
        notes.append(say("A margin that was not selected for net claims is the one that their provision implies."))
    title = say("Worked example: the net premium liability of {line}", line=example.subject)
    yield statement("worked.premium", title, _steps(example), example, notes=notes)


def _future_claims(example: PremiumCase) -> FutureClaims:
    return FutureClaims.at(example.shares, example.accident_date, invested=example.invested, delay=example.delay)


def _discount_factor(example: PremiumCase) -> Exhibit:
    """The present value of 1 of claims: each year's share times its discount factor."""
    times = example.accident_date + example.delay + np.arange(len(example.shares))
    factors = example.rate.discount(times)
    rows = {}
    for year, (share, time, factor) in enumerate(zip(example.shares, times, factors, strict=True), start=1):
        if share:
            rows[year] = {"share": share, "time": time, "factor": factor}
    columns = [
        Column("share", say("Share paid"), "percent2", total="sum"),
        Column("time", say("Years to payment"), "number4"),
        Column("factor", say("Discount factor"), "number4"),
        Column("pv", say("Present value of 1"), "number4", "share * factor", total="sum"),
    ]
    notes = []
    if example.invested != 1:
        with_instalments = _future_claims(example).factor(example.rate)
        fully_invested = float(example.shares @ factors)
        note = say(
            "Only {share} of the premium earns interest before the accident, which multiplies the total by {multiple}.",
            share=percent(example.invested, 0),
            multiple=number(with_instalments / fully_invested, 4),
        )
        notes.append(note)
    return Exhibit.from_frame(
        "worked.premium_factor",
        say("Worked example: the discount factor of {line}", line=example.subject),
        rows,
        columns,
        row_header=say("Year of payment"),
        notes=notes,
        detail=len(rows) > _MOST_YEARS,
    )


def _steps(example: PremiumCase) -> list[Item]:
    """From the unearned premium to the liability: its claims, their present value and PfADs, and the other costs."""
    if example.given_factors:
        factor, lower_factor = example.given_factors
    else:
        claims = _future_claims(example)
        factor = claims.factor(example.rate)
        lower_factor = claims.factor(example.rate.shifted(-example.investment_margin))

    losses = (example.net_upr - example.reinsurance_cost) * example.loss_ratio * (1 + example.alae_ratio)
    undiscounted = losses + example.ulae
    pv = undiscounted * factor
    pfad_claims = example.claims_margin * pv
    pfad_investment = undiscounted * (lower_factor - factor)
    pfad_reinsurance = example.reinsurance_margin * example.ceded_pv
    pfads = pfad_claims + pfad_investment + pfad_reinsurance
    costs = example.reinsurance_cost + example.maintenance + example.contingent_commission

    alae_label = say("(d) Allocated expenses, where the loss ratio leaves them out")
    claims_label = say("(j) PfAD for claims development: {margin} × i", margin=percent(example.claims_margin))
    items = [
        Item("net_upr", say("(a) Net unearned premium"), example.net_upr),
        Item("reinsurance_cost", say("(b) Expected cost of reinsurance"), example.reinsurance_cost),
        Item("loss_ratio", say("(c) Loss ratio"), example.loss_ratio, "percent2"),
        Item("alae_ratio", alae_label, example.alae_ratio, "percent2"),
        Item("ulae", say("(e) Unallocated expenses, on the gross claims"), example.ulae),
        Item("undiscounted", say("(f) Claims and expenses: (a − b) × c × (1 + d) + e"), undiscounted),
        Item("factor", say("(g) Discount factor"), factor, "number4"),
        Item("lower_factor", _lower_factor_label(example), lower_factor, "number4"),
        Item("pv", say("(i) Present value: f × g"), pv),
        Item("pfad_claims", claims_label, pfad_claims),
        Item("pfad_investment", say("(k) PfAD for investment return: f × (h − g)"), pfad_investment),
        Item("pfad_reinsurance", _reinsurance_label(example), pfad_reinsurance),
        Item("maintenance", say("(m) Maintenance expenses"), example.maintenance),
        Item("contingent_commission", say("(n) Contingent commissions"), example.contingent_commission),
    ]
    liability = pv + pfads + costs - example.reinsurance_discount
    if not example.reinsurance_discount:
        return [*items, Item("liability", say("Premium liability: i + j + k + l + m + n + b"), liability)]
    return [
        *items,
        Item("reinsurance_discount", say("(o) Discount on the cost of reinsurance"), example.reinsurance_discount),
        Item("liability", say("Premium liability: i + j + k + l + m + n + b − o"), liability),
    ]


def _lower_factor_label(example: PremiumCase) -> Words:
    if example.given_factors:
        return say("(h) Discount factor with the margin")
    return say("(h) Discount factor at a rate lower by {margin}", margin=percent(example.investment_margin))


def _reinsurance_label(example: PremiumCase) -> Words:
    if not example.ceded_pv:
        return say("(l) PfAD for reinsurance")
    return say(
        "(l) PfAD for reinsurance: {margin} of the ceded present value, {ceded_pv}",
        margin=percent(example.reinsurance_margin),
        ceded_pv=number(example.ceded_pv),
    )
