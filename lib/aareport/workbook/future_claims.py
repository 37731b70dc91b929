"""When the unearned premium's claims will be paid, and their discount factors."""

from math import ceil

from aareport.claims.pattern_book import PatternBook, Selected, given_patterns
from aareport.words import say
from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Model
from aareport.workbook.book import FACTOR, PERCENT, YEARS, Sheet
from aareport.workbook.curves import Rate, Yields
from aareport.workbook.factors import Points, interpolated
from aareport.workbook.formulas import MISSING, ZERO, Expr, when
from aareport.workbook.patterns import Patterns, projected_patterns
from aareport.workbook.tables import Step, Table
from aareport.workbook.unearned import UnearnedCells

_SHARES_BY_PATTERN = {
    None: say("Share paid"),
    "gross": say("Share paid, gross pattern"),
    "ceded": say("Share paid, ceded pattern"),
    "net": say("Share paid, net pattern"),
}


class FutureClaims:
    """One line's accident-year pattern, moved to the average accident date of its UPR. Each year has a row."""

    def __init__(
        self,
        model: Model,
        sheet: Sheet,
        cells: UnearnedCells,
        line: str,
        points: dict[str | None, Points],
        available: dict[str | None, Selected],
    ) -> None:
        """`available` has the line's patterns by basis, and `points` their cells."""
        self._model = model
        self._line = line
        self._net = cells.steps["net"][line]
        self._gross = cells.steps["gross"][line]
        self._accident_date = cells.steps["accident_date"][line]

        last_age = max(max(age for age, _ in pattern) for pattern in points.values())
        years = range(1, ceil(last_age / 12) + 1)
        title = say("{line}: future claims", line=line)
        self._table = Table(sheet, title, say("Year of development"), years, totals=True)
        by_pattern = {basis: self._shares_of(basis, pattern) for basis, pattern in points.items()}
        self._shares = self._on_each_basis(available, by_pattern)

        delay = model.stress("payment_delay", line)
        claims = model.v.params.claims
        if claims and claims.timing == "year_end":
            delay += 0.5
        self._times = self._table.add(
            say("Years to payment"), lambda year: self._accident_date + (self._table.header[year] - 1) + delay, YEARS
        )
        self._factors: dict[tuple[Rate, str], Step[int]] = {}
        self._on_curve: Step[int] | None = None

    def _shares_of(self, basis: str | None, points: Points) -> Step[int]:
        """Adds the share that one pattern pays in each year of development."""

        def share(year: int) -> Expr:
            return interpolated(points, 12 * year) - interpolated(points, 12 * year - 12)

        shares = self._table.add(_SHARES_BY_PATTERN[basis], share, PERCENT)
        shares.close()
        return shares

    def _on_each_basis(
        self, available: dict[str | None, Selected], by_pattern: dict[str | None, Step[int]]
    ) -> dict[str, Step[int]]:
        """The shares of `net` and of `gross` claims. One net or gross pattern serves both."""
        context = self._model.context
        if_nothing_ceded = projected_patterns(context, available, is_ceded=False).get("net")
        if_ceded = {}
        if set(available) not in ({"net"}, {"gross"}):
            if_ceded = projected_patterns(context, available, is_ceded=True)
        if if_nothing_ceded and set(if_ceded.values()) <= {if_nothing_ceded}:
            shares = by_pattern[if_nothing_ceded.basis]
            return {"net": shares, "gross": shares}

        def share(basis: str, year: int) -> Expr:
            known = {name: by_pattern[pattern.basis][year] for name, pattern in if_ceded.items()}
            otherwise = MISSING
            if if_nothing_ceded:
                otherwise = by_pattern[if_nothing_ceded.basis][year]
            is_ceded = f.absolute(self._gross - self._net) > 1e-9
            return when(is_ceded, self._share_if_ceded(basis, known), otherwise)

        return {
            "net": self._table.add(say("Share of net claims"), lambda year: share("net", year), PERCENT),
            "gross": self._table.add(say("Share of gross claims"), lambda year: share("gross", year), PERCENT),
        }

    def _share_if_ceded(self, basis: str, known: dict[str, Expr]) -> Expr:
        """A year's share of `net` or `gross` claims, from those `known` for two bases. Net plus ceded is gross."""
        if not known:
            return MISSING
        if basis in known:
            return known[basis]
        ceded_paid = (self._gross - self._net) * known["ceded"]
        if basis == "gross":
            gross_paid = self._net * known["net"] + ceded_paid
            return when(self._gross.equals(0), known["net"], gross_paid / self._gross)
        net_paid = self._gross * known["gross"] - ceded_paid
        return when(self._net.equals(0), known["gross"], net_paid / self._net)

    def factor(self, basis: str, rate: Rate, margin: Expr = ZERO) -> Expr:
        """The present value of 1 of `net` or `gross` claims, at a rate less a margin."""
        key = (rate, margin.text)
        if key not in self._factors:
            label = say("Factor: {rate}", rate=rate.label)
            if margin is not ZERO:
                name = margin.text.replace("_", " ")  # so that the heading can wrap
                label = say("Factor: {rate}, less {margin}", rate=rate.label, margin=name)
            self._factors[key] = self._table.add(label, lambda year: self._discount(rate, margin, year), FACTOR)
        return f.sum_product(self._shares[basis].span(), self._factors[key].span())

    def _discount(self, rate: Rate, margin: Expr, year: int) -> Expr:
        """One year's factor. Until the accident, only the share of the premium that was received earns interest."""
        label = say("Share of the UPR that is invested")
        invested = self._model.setting("premium.invested_share", "invested_share", label).get(self._line)
        to_payment = rate.discount(self._times[year], margin)
        if invested is None:
            return to_payment
        to_accident = rate.discount(self._accident_date, margin)
        to_accident_as_invested = rate.discount(self._accident_date, margin, invested)
        return to_payment * to_accident_as_invested / to_accident

    def factor_on(self, basis: str, yields: Yields) -> Expr:
        """The present value of 1 of `net` or `gross` claims, on the IFRS 17 curve for remaining coverage."""
        if self._on_curve is None:
            self._on_curve = yields.factors(self._table, self._times)
        return f.sum_product(self._shares[basis].span(), self._on_curve.span())


def future_claims(model: Model, sheet: Sheet, cells: UnearnedCells, patterns: Patterns) -> dict[str, FutureClaims]:
    """For each line that has a pattern: one of `premium.patterns`, or else that of its unpaid claims."""
    unearned = cells.unearned
    given = given_patterns(model.context, unearned.section.patterns)
    of_claims = _claim_patterns(model)
    by_line = {}
    for line in unearned.payments:
        pattern_line = unearned.pattern_lines[line]
        available = {scope.basis: pattern for scope, pattern in given.items() if scope.line == pattern_line}
        owner = "upr_pattern"
        if not available and of_claims:
            available = of_claims.for_year(pattern_line, None)
            owner = "pattern"
        points = {basis: patterns.points(sheet, pattern, owner) for basis, pattern in available.items()}
        by_line[line] = FutureClaims(model, sheet, cells, line, points=points, available=available)
    return by_line


def _claim_patterns(model: Model) -> PatternBook | None:
    """The patterns of the `claims` section, even where it has no unpaid claims."""
    v = model.v
    if v.projection:
        return v.projection.book
    if v.params.claims:
        return PatternBook(model.context, v.params.claims, [])
    return None
