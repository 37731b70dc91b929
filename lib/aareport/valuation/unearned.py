"""The unearned premium's undiscounted costs, and when they fall."""

from dataclasses import dataclass
from datetime import timedelta

import numpy as np
import pandas as pd

from aareport.errors import Problems, nearest
from aareport.exhibits import Finding
from aareport.exhibits.formats import listed, percent
from aareport.finance import Floats
from aareport.inputs.schema.premium import Premium
from aareport.pc.earning import Earning, FutureClaims
from aareport.valuation.claims import Projection
from aareport.valuation.context import Context
from aareport.valuation.loss_ratios import LossRatios, derive_loss_ratios
from aareport.valuation.patterns import PatternBook, Selected, given_patterns, two_bases

_NONE_IF_ABSENT = (
    *("assumed_upr", "ceded_upr", "reinsurance_cost"),
    *("alae_ratio", "contingent_commission_ratio", "unearned_commission"),
)
USUAL_MAINTENANCE_SHARE = (0.25, 0.5)


@dataclass(frozen=True, eq=False)
class Unearned:
    """All that is known of the premium liabilities before a discount rate is chosen."""

    section: Premium
    lines: pd.DataFrame
    earning: dict[str, Earning]
    payments: dict[str, dict[str, FutureClaims]]
    """By line, then `net` and `gross`. A line with a given discount factor may have none."""
    loss_ratios: LossRatios
    findings: list[Finding]

    @property
    def costs(self) -> pd.Series:
        """Each line's costs other than claims."""
        return self.lines[["reinsurance_cost", "maintenance", "contingent_commission"]].sum(axis=1)

    def net_payments(self, line: str) -> FutureClaims:
        if line not in self.payments:
            row = self.section.lines.frame.index[self.lines.index.get_loc(line)]
            message = f"{line} has no payment pattern; expected one for its cash flows"
            raise self.section.lines.error(message, row)
        return self.payments[line]["net"]

    @property
    def needs_rates(self) -> bool:
        return self.section.discount_maintenance or bool(self.lines["discount_factor"].isna().any())


def project_premium(c: Context, section: Premium, claims: Projection | None) -> Unearned:
    table = section.lines
    frame = table.with_defaults(**dict.fromkeys(_NONE_IF_ABSENT, 0.0), term_months=12)
    for other in filter(None, (section.experience, section.earning, section.seasons)):
        other.check_lines(frame["line"], "is not in `premium.lines`")
    _check_lines(section, frame)
    problems, earning = Problems(), {}
    for row, line in frame.iterrows():
        with problems.gather():
            earning[line["line"]] = _earning(c, section, row, line)
    problems.stop_if_any()
    lines = frame.set_index("line")
    lines["accident_date"] = [getattr(each, section.accident_date) for each in earning.values()]
    ratios = derive_loss_ratios(c, section, lines, claims)
    lines["loss_ratio"] = lines["loss_ratio"].fillna(ratios.of("net", lines.index))
    message = "no value; expected a loss ratio, or net rows for {line} in `premium.experience`"
    table.refuse(lines["loss_ratio"].isna().set_axis(frame.index), "loss_ratio", message)
    lines["gross_loss_ratio"] = lines["gross_loss_ratio"].fillna(ratios.of("gross", lines.index))
    lines[["loss_ratio", "gross_loss_ratio"]] += c.params.stress.loss_ratio
    lines = _costs(c, section, lines)
    return Unearned(section, lines, earning, _payments(c, section, lines, claims), ratios, c.findings)


def _check_lines(section: Premium, f: pd.DataFrame) -> None:
    gross, given = f["direct_upr"] + f["assumed_upr"], f["discount_factor"].notna()
    with_margin = f["discount_factor_with_margin"].notna()
    checks = [
        (f["ceded_upr"] > gross.clip(lower=0), "ceded_upr", "got {ceded_upr}; expected no more than the gross UPR"),
        (f["ulae"].notna() & f["ulae_ratio"].notna(), "ulae", "expected `ulae` or `ulae_ratio`, not both"),
        (
            given & ~with_margin & f["pfad_investment"].isna(),
            "discount_factor_with_margin",
            "no value; expected one beside `discount_factor`, or `pfad_investment`",
        ),
        (
            ~given & (with_margin | f["gross_discount_factor"].notna()),
            "discount_factor",
            "no value; expected one beside the line's other factors",
        ),
        (
            f["discount_factor_with_margin"] < f["discount_factor"],
            "discount_factor_with_margin",
            "got {discount_factor_with_margin}; expected at least `discount_factor`, {discount_factor}",
        ),
    ]
    if (has_ulae := f["ulae"].notna() | f["ulae_ratio"].notna()).any():
        checks.append((~has_ulae, "ulae", "no value; expected `ulae` or `ulae_ratio`, as on other lines. It may be 0"))
    if f["maintenance_ratio"].notna().any() and section.maintenance is None:
        checks.append(
            (f["maintenance_ratio"].isna(), "maintenance_ratio", "no value; expected a ratio, which may be 0")
        )
    problems = Problems()
    for check in checks:
        with problems.gather():
            section.lines.refuse(*check)
    problems.stop_if_any()


def _earning(c: Context, section: Premium, row: int, line: pd.Series) -> Earning:
    name, term, left = line["line"], int(line["term_months"]), None
    if pd.notna(line["renewal_date"]):
        day = line["renewal_date"].date()
        left = round((day - c.calendar.valuation_date - timedelta(days=1)).days * 12 / 365.25)
        if not 1 <= left <= term:
            message = f"got {day}; expected the next renewal, from 1 to {term} months after the valuation date"
            raise section.lines.error(message, row, "renewal_date")
    by_age: list[tuple[float, float]] = []
    if section.earning and len(rows := section.earning.frame.query("line == @name").sort_values("age")):
        by_age = list(zip(rows["age"], rows["cumulative_earned"], strict=True))
        if by_age[-1] != (term, 1) or not rows["cumulative_earned"].is_monotonic_increasing:
            message = f"expected the share of {name} to rise to 100% at {term} months, its `term_months`"
            raise section.earning.error(message, rows.index[-1], "cumulative_earned")
    seasons = [1.0] * 12
    if section.seasons and len(rows := section.seasons.frame.query("line == @name").sort_values("month")):
        if len(rows) != 12:
            raise section.seasons.error(f"{name} has {len(rows)} months; expected all 12", rows.index[-1], "month")
        seasons = np.roll(rows["weight"], -c.calendar.valuation_date.month).tolist()
    earning = Earning(term, left, by_age, seasons)
    if not earning.has_exposure:
        raise section.lines.error(f"{name} has no exposure left to earn; check its `seasons` and `earning`", row)
    return earning


def _costs(c: Context, section: Premium, lines: pd.DataFrame) -> pd.DataFrame:
    f = lines.assign(gross_upr=lines["direct_upr"] + lines["assumed_upr"])
    f["net_upr"] = f["gross_upr"] - f["ceded_upr"]
    f["losses"] = (f["net_upr"] - f["reinsurance_cost"]) * f["loss_ratio"] * (1 + f["alae_ratio"])
    f["gross_losses"] = f["gross_upr"] * f["gross_loss_ratio"].fillna(f["loss_ratio"]) * (1 + f["alae_ratio"])
    f["ulae"] = f["ulae"].fillna(f["ulae_ratio"] * f["gross_losses"]).fillna(0.0)
    if given := section.maintenance:
        f["maintenance_ratio"] = f["maintenance_ratio"].fillna(
            given.share * given.general_expenses / given.earned_premium
        )
        low, high = USUAL_MAINTENANCE_SHARE
        if not low <= given.share <= high:
            text = f"Maintenance is {percent(given.share, 1)} of general expenses, outside the typical"
            c.find("premium.maintenance_share", "warning", f"{text} {percent(low, 0)} to {percent(high, 0)}.")
    elif f["maintenance_ratio"].isna().all():
        c.find("premium.no_maintenance", "warning", "The premium liabilities include no maintenance expenses.")
    f["maintenance"] = f["gross_upr"] * f["maintenance_ratio"].fillna(0.0)
    f["contingent_commission"] = f["gross_upr"] * f["contingent_commission_ratio"]
    if len(odd := f.index[f["net_upr"] < f["reinsurance_cost"]]):
        text = (
            f"Net unearned premium less the cost of reinsurance is negative for {listed(odd)}, and so are its claims."
        )
        c.find("premium.negative", "warning", text)
    f["class"] = f["class"].fillna(f.index.to_series())
    return f


def _payments(
    c: Context, section: Premium, lines: pd.DataFrame, claims: Projection | None
) -> dict[str, dict[str, FutureClaims]]:
    given = given_patterns(c, section.patterns)
    names = lines["pattern_line"].fillna(lines.index.to_series())
    if table := section.patterns:
        table.refuse(table.frame["accident_year"].notna(), "accident_year", "expected none: the year is a future one")
        table.refuse(~table.frame["line"].isin(names), "line", "no row of `premium.lines` uses '{line}'")
    book = claims.book if claims else c.params.claims and PatternBook(c, c.params.claims, [])
    delay = 0.5 * bool(c.params.claims and c.params.claims.timing == "year_end") + c.params.stress.payment_delay
    found: dict[str, dict[str, FutureClaims]] = {}
    problems = Problems()
    for row, (line, name) in zip(section.lines.frame.index, names.items(), strict=True):
        patterns: dict[str | None, Selected] = {key[2]: each for key, each in given.items() if key[0] == name}
        patterns = patterns or (book.for_year(name, None) if book else {})
        if not patterns or any(each.from_age > 12 for each in patterns.values()):
            if np.isnan(lines.at[line, "discount_factor"]):
                others = sorted({*c.inputs.reading.lines.values()} - {name})
                problems.append(
                    f"{section.lines.at(row, 'line')}: there is no whole payment pattern for '{name}'; expected one "
                    f"in `premium.patterns` or the claims section, a `pattern_line` or a `discount_factor`. "
                    f"{nearest(name, others) if others and not patterns else ''}".strip()
                )
            continue
        invested = section.invested_share.at(line) if section.invested_share else 1.0
        cells = lines.loc[line]
        with problems.gather():
            shares = _shares(c, patterns, cells["losses"] + cells["ulae"], cells["gross_losses"] + cells["ulae"])
            found[line] = {
                b: FutureClaims.at(shares[b], cells["accident_date"], invested, delay) for b in ("net", "gross")
            }
    problems.stop_if_any()
    return found


def _shares(c: Context, patterns: dict[str | None, Selected], net: float, gross: float) -> dict[str, Floats]:
    """Each year's share of net and of gross claims. One net or gross pattern serves both."""
    is_ceded = abs(gross - net) > 1e-9 and set(patterns) not in ({"net"}, {"gross"})
    chosen = {b: each.pattern for b, each in two_bases(c, "premium.patterns", patterns, is_ceded).items()}
    ages = np.arange(0, max(each.ages[-1] for each in chosen.values()) + 12, 12)
    shares = {basis: np.diff(each.at(ages)) for basis, each in chosen.items()}
    known = next(iter(shares.values()))
    if "ceded" in shares:
        ceded = (gross - net) * shares["ceded"]
        shares.setdefault("gross", (net * known + ceded) / gross if gross else known)
        shares.setdefault("net", (gross * known - ceded) / net if net else known)
    return {"gross": known, **shares}
