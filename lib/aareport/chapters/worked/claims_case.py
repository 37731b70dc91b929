"""The inputs of the worked example of claims: one line and accident year, as the valuation has them."""

import math
from dataclasses import dataclass, replace

import numpy as np

from aareport.chapters.worked.case import MADE_UP, Case, chosen_line, chosen_year, implied_margin, share_of
from aareport.claims.pattern_book import two_bases
from aareport.claims.patterns import Pattern, stack
from aareport.claims.payments import basis_of_ulae
from aareport.claims.present_values import AMOUNTS
from aareport.claims.projection import Projection
from aareport.claims.value import ClaimLiabilities
from aareport.finance import Calendar, Curve, Floats, present_value
from aareport.ifrs17.incurred import Incurred
from aareport.valuation import Valuation
from aareport.words import say, spans


@dataclass(frozen=True, eq=False)
class ClaimsCase(Case):
    """One accident year of one line: net on the notes' basis, and gross under IFRS 17."""

    accident_year: int
    calendar: Calendar
    unpaid: dict[str, float]
    """With ULAE, by the basis of the pattern that it follows. Ceded claims are negative where gross ones are used."""
    patterns: dict[str, Pattern]
    treaty: Floats
    """What a stop loss treaty, which takes the last payments, moves between years."""
    times: Floats
    """Years from the valuation date to each period's payments."""
    rate: Curve
    claims_margin: float
    """Under IFRS 17, the risk adjustment as a share of the present value."""
    investment_margin: float = 0.0
    reinsurance_margin: float = 0.0
    ceded_pv: float = 0.0
    is_put_off: bool = False
    """Whether a stress delays this line more than others. `treaty` then has what that moves too."""
    has_settlements: bool = False
    """Whether structured settlements pay some of it. `treaty` then has what they move too."""
    is_ifrs17: bool = False
    is_implied: bool = False
    """Whether a net margin follows from the gross and ceded ones."""


def case(v: Valuation, line: str | None = None, accident_year: int | None = None) -> ClaimsCase:
    """The inputs for one line and accident year. Default: those of `report.worked`, or the largest line's latest."""
    projection = v.projection
    if not (projection and projection.rows):
        return _made_up(v.calendar)
    if v.params.is_ifrs17 and v.ifrs17 and v.ifrs17.incurred:
        row = chosen_row(v, projection, line, accident_year)
        gross = _undiscounted_case(v, projection, row, "gross")
        return _with_risk_adjustment(gross, v.ifrs17.incurred, row, rate=v.ifrs17.curves["incurred"])
    if v.claims:
        row = chosen_row(v, projection, line, accident_year)
        net = _undiscounted_case(v, projection, row, "net")
        return _with_margins(net, v.claims, row)
    return _made_up(v.calendar)


def _made_up(calendar: Calendar) -> ClaimsCase:
    return ClaimsCase(
        subject=MADE_UP,
        figure=math.nan,
        accident_year=calendar.year,
        calendar=calendar,
        unpaid={"net": 1000.0},
        patterns={"net": Pattern.annual([0.4, 0.7, 0.9, 1])},
        treaty=np.zeros(5),
        times=calendar.times(5),
        rate=Curve.flat(0.04),
        claims_margin=0.1,
        investment_margin=0.005,
    )


def chosen_row(v: Valuation, projection: Projection, line: str | None, year: int | None) -> int:
    """The row of the flows that holds the line and accident year to work through."""
    sizes = np.abs(projection.flows.of("gross")).sum(axis=1)
    sizes_by_line = dict(zip(projection.rows, projection.by_line(sizes).tolist(), strict=True))
    line = chosen_line(v, line, sizes_by_line)

    row_of_year = {}
    for row in projection.rows[line]:
        _, accident_year = projection.flows.index[row]
        row_of_year[accident_year] = row
    setting = v.params.report.worked.accident_year
    if year is None and setting is not None and setting not in row_of_year:
        message = f"got {setting}; expected an accident year of {line}: {spans(row_of_year)}"
        raise v.inputs.error("report.worked.accident_year", message)
    sizes_by_year = {accident_year: sizes[row] for accident_year, row in row_of_year.items()}
    return row_of_year[chosen_year(v, year, line, sizes_by_year)]


def _undiscounted_case(v: Valuation, projection: Projection, row: int, basis: str) -> ClaimsCase:
    """One row's unpaid claims, patterns and times of payment, with no rate or margin yet."""
    line, year = projection.flows.index[row]
    unpaid, patterns = _by_pattern(v, projection, row, basis)
    on_each_pattern = [unpaid[name] * pattern.future_shares(v.calendar, year) for name, pattern in patterns.items()]
    on_patterns = stack(on_each_pattern).sum(axis=0)
    projected = projection.flows.of(basis)[row]

    periods_with_payments = int(np.flatnonzero(projected).max(initial=0)) + 1
    periods = max(periods_with_payments, len(on_patterns))
    projected = over_periods(projected, periods)
    on_patterns = over_periods(on_patterns, periods)

    moved_by_treaty = np.zeros(periods)
    has_treaties = any(developed.cessions for developed in projection.developed)
    is_put_off = projection.payout.delay[line] > projection.payout.common_delay
    rounding_error = 1e-9 * np.abs(on_patterns).sum()  # in proportion, so that the unit does not matter
    has_settlements = (line, year) in projection.payout.settled
    if (has_treaties or is_put_off or has_settlements) and np.abs(projected - on_patterns).max() > rounding_error:
        moved_by_treaty = projected - on_patterns
    return ClaimsCase(
        subject=say("{line}, accident year {year}", line=line, year=int(year)),
        figure=math.nan,
        accident_year=int(year),
        calendar=v.calendar,
        unpaid=unpaid,
        patterns=patterns,
        treaty=moved_by_treaty,
        times=v.calendar.times(periods, projection.book.at_year_end) + projection.payout.common_delay,
        rate=Curve.flat(0),
        claims_margin=0.0,
        is_put_off=is_put_off,
        has_settlements=has_settlements,
    )


def over_periods(amounts: Floats, periods: int) -> Floats:
    """The amounts of the first so many periods, with zeros for any beyond their end."""
    (padded,) = stack([amounts], periods)
    return padded[:periods]


def _by_pattern(
    v: Valuation, projection: Projection, row: int, basis: str
) -> tuple[dict[str, float], dict[str, Pattern]]:
    """The amounts that add up to the unpaid claims on a basis, each with the pattern on which it is paid."""
    line, year = projection.flows.index[row]
    unpaid = projection.unpaid.iloc[row]
    available = projection.book.for_year(line, year)
    is_anything_unpaid = any(unpaid[name] for name in ("gross", "ceded", "net", "ulae"))
    if not (available and is_anything_unpaid):
        return {basis: 0.0}, {basis: Pattern.annual([1])}

    is_ceded = bool(unpaid["ceded"])
    chosen = two_bases(v._context(), "claims.patterns", available, is_ceded=is_ceded, derived=unpaid["derived"])
    if basis in chosen:
        amounts = {basis: float(unpaid[basis])}
    else:  # gross is net plus ceded, and net is gross less ceded
        amounts = {name: float(unpaid[name]) for name in chosen}
        if basis == "net":
            amounts["ceded"] = -amounts["ceded"]
    if unpaid["ulae"]:
        ulae_basis = basis_of_ulae(chosen)
        amounts[ulae_basis] = amounts.get(ulae_basis, 0.0) + float(unpaid["ulae"])

    patterns = {name: chosen[name].pattern for name in amounts}
    first_pattern, *other_patterns = patterns.values()
    if all(_are_alike(pattern, first_pattern) for pattern in other_patterns):
        return {basis: sum(amounts.values())}, {basis: first_pattern}
    return amounts, patterns


def _are_alike(pattern: Pattern, other: Pattern) -> bool:
    return pattern.ages == other.ages and np.allclose(pattern.cumulative, other.cumulative, rtol=0, atol=1e-13)


def _with_risk_adjustment(undiscounted: ClaimsCase, incurred: Incurred, row: int, rate: Curve) -> ClaimsCase:
    """The case under IFRS 17, whose margin is the risk adjustment over the present value."""
    pv = float(incurred.years["pv"][row])
    risk_adjustment = float(incurred.years["risk_adjustment"][row])
    liability = float(incurred.years["lic"][row])
    return replace(
        undiscounted, figure=liability, rate=rate, claims_margin=share_of(risk_adjustment, pv), is_ifrs17=True
    )


def _with_margins(undiscounted: ClaimsCase, claims: ClaimLiabilities, row: int) -> ClaimsCase:
    """The case on the notes' basis. A net margin that was not selected is the one that the net PfAD implies."""
    net = dict(zip(AMOUNTS, claims.amounts["net"][row].tolist(), strict=True))
    ceded = dict(zip(AMOUNTS, claims.amounts["ceded"][row].tolist(), strict=True))
    assumed = claims.assumptions
    rate = assumed.net_rate[row]
    claims_margin = float(assumed.claims_margin["net"][row])
    investment_margin = float(assumed.investment_margin["net"][row])
    is_implied = math.isnan(claims_margin) or math.isnan(investment_margin)
    if math.isnan(claims_margin):
        claims_margin = share_of(net["pfad_claims"], net["pv"])
    if math.isnan(investment_margin):
        times = undiscounted.times
        payments = over_periods(claims.projection.flows.net[row], len(times))
        investment_margin = implied_margin(
            lambda margin: float(present_value(payments, times, rate.shifted(-margin))),
            wanted=net["pv"] + net["pfad_investment"],
        )
    return replace(
        undiscounted,
        figure=net["apv"],
        rate=rate,
        claims_margin=claims_margin,
        investment_margin=float(investment_margin),
        reinsurance_margin=float(assumed.reinsurance_margin[row]),
        ceded_pv=ceded["pv"],
        is_implied=is_implied,
    )
