"""The risk adjustment of the gross claims, by each method."""

from collections.abc import Callable, Mapping

import numpy as np

from aareport.finance import Floats
from aareport.ifrs17.distributions import Simulated
from aareport.ifrs17.incurred import Incurred
from aareport.ifrs17.risk import given_capital
from aareport.ifrs17.risk_settings import KEY, RiskAdjustment
from aareport.ifrs17.variability import Variability
from aareport.words import say
from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Model, Setting
from aareport.workbook.book import FACTOR, MONEY, PERCENT, YEARS, Entry, Fixed, Given
from aareport.workbook.curves import Yields
from aareport.workbook.discounting import Discounting
from aareport.workbook.formulas import MISSING, ZERO, Expr, when
from aareport.workbook.labels import ALL_LINES, LINE
from aareport.workbook.mack import mack_variation
from aareport.workbook.payments import Payments
from aareport.workbook.tables import Figures, Step, Table

_BOOTSTRAP = say("From the bootstrap, which is not modelled, so it does not follow the triangles.")
_AS_A_SHARE = say("Risk adjustment, as a share of the present value")
_CV = say("Coefficient of variation")
_CAPITAL_YEARS = say("Discounted years of capital")
Risk = Callable[[str, int], Expr]
"""From a line and an accident year to the formula of its risk adjustment."""


def unsigned(amount: Expr, of_line: Expr) -> Expr:
    """An amount, negated if its line's total is negative: the risk of net recoveries adds to the liability too."""
    return amount * when(of_line < 0, -1, 1)


def margins(model: Model) -> Setting:
    """The inputs of the margin method."""
    return model.setting(f"{KEY}.margin", "risk_margin", _AS_A_SHARE)


def by_margin(model: Model, pv: Mapping[str, Step[int]]) -> Risk:
    """A share of the present value."""

    def risk_adjustment(line: str, year: int) -> Expr:
        margin = margins(model).get(line, year) or MISSING
        return unsigned(pv[line][year] * margin, pv[line].total)

    return risk_adjustment


def by_cost_of_capital(
    model: Model,
    settings: RiskAdjustment,
    payments: Mapping[str, Payments],
    pv: Mapping[str, Step[int]],
    discounting: Discounting,
    factors: Step[int],
    yields: Yields,
) -> Risk:
    """Each year's cost, on capital that is given, or in proportion to what the remaining payments are then worth."""
    in_advance = settings.cost_timing == "year_start"
    label = say("Capital, as a share of the present value")
    capital_ratios = model.setting(f"{KEY}.capital_ratio", "capital_ratio", label)
    cost_rate = model.number(f"{KEY}.cost_rate", "cost_of_capital_rate", say("Yearly cost of capital"))
    weights = _capital_years(model, discounting, factors, yields, in_advance)

    def of_line(line: str) -> Step[int]:
        return pv[line].table.add(_CAPITAL_YEARS, lambda year: payments[line].value("gross", year, weights))

    capital_years = {line: of_line(line) for line in pv}
    implied_ratio = None
    if settings.capital:
        implied_ratio = _implied_ratio(
            model, given_capital(settings.capital, "gross"), capital_years, yields, in_advance
        )

    def risk_adjustment(line: str, year: int) -> Expr:
        capital_ratio = implied_ratio or capital_ratios.get(line) or MISSING
        return unsigned(capital_years[line][year] * cost_rate * capital_ratio, capital_years[line].total)

    return risk_adjustment


def _implied_ratio(
    model: Model, capital: Floats, capital_years: Mapping[str, Step[int]], yields: Yields, in_advance: bool
) -> Expr:
    """Writes the given run-off of capital. Returns the one ratio for all lines that would cost the same."""
    sheet = model.sheets["risk_adjustment"]
    years = Table(sheet, say("Run-off of capital"), say("Year"), range(1, len(capital) + 1), totals=True)
    held = years.add(say("Capital"), lambda year: Given(capital[year - 1]))
    times = years.add(say("Years to payment"), lambda year: years.header[year] - int(in_advance), YEARS)
    factors = yields.factors(years, times)
    discounted = years.add(_CAPITAL_YEARS, lambda year: held[year] * factors[year])
    lines = Table(sheet, say("Sharing the cost of capital"), LINE, capital_years, totals=True)
    weights = lines.add(_CAPITAL_YEARS, lambda line: f.absolute(capital_years[line].total))
    ratio = when(weights.total > 1e-9, discounted.total / weights.total, ZERO)
    return Figures(sheet, ALL_LINES).add(say("Capital, as a share of the present value"), ratio, PERCENT)


def _capital_years(
    model: Model, discounting: Discounting, factors: Step[int], yields: Yields, in_advance: bool
) -> Step[int]:
    """For a payment of 1 in each year: its value at the start of every year until then, discounted from each cost."""
    times = discounting.times
    last_time = times[times.table.keys[-1]].value
    years_held = range(1, int(np.ceil(last_time)) + 2)
    table = Table(model.curves, say("Years for which capital is held"), say("Year"), years_held)
    to_year_end = yields.factors(table, table.header)
    costs = table.step(say("Cost of 1 a year, valued at each year's start"), FACTOR)
    for year in years_held:
        over_the_year = to_year_end[year] / to_year_end.get(year - 1, f.ONE)
        if in_advance:
            over_the_year = f.ONE
        costs.put(year, costs[year - 1] + over_the_year)

    def capital_years(year: int) -> Expr:
        time = times[year] - 1e-9  # so that a payment at a year's end begins no other year
        years_begun = f.call("ROUNDUP", np.ceil(time.value), time, 0)
        cost = f.call("INDEX", costs[int(years_begun.value)].value, costs.span(), years_begun)
        return cost * factors[year]

    return discounting.table.add(_CAPITAL_YEARS, capital_years, FACTOR)


def by_quantile(
    model: Model,
    settings: RiskAdjustment,
    incurred: Incurred,
    variability: Variability,
    payments: Mapping[str, Payments],
    pv: Mapping[str, Step[int]],
) -> Risk:
    """The VaR or CTE of all lines, less their mean. Lines share it by their covariance with the total."""
    sheet = model.sheets["risk_adjustment"]
    lines = variability.lines.index.tolist()
    given_cvs = model.setting(f"{KEY}.cv", "cv", _CV)

    def variation(line: str) -> Entry:
        cv, source = variability.lines.loc[line]
        if source == "Mack":
            return mack_variation(payments[line].line.bases["gross"], cv)
        if source == "Given":
            return given_cvs.get(line)
        return Fixed(cv, _BOOTSTRAP)

    matrix = Table(sheet, say("Correlations"), LINE, lines)
    correlations = _correlations(model, settings, variability, matrix)
    table = Table(sheet, say("Variability by line"), LINE, pv, totals=True)
    means = table.add(say("Present value"), lambda line: pv[line].total)
    cvs = table.add(_CV, variation, PERCENT, only=lines)
    deviations = matrix.add(say("Standard deviation"), lambda line: f.absolute(means[line]) * cvs[line])

    def covariance(line: str) -> Expr:
        if line in lines:
            return deviations[line] * f.sum_product(correlations[line].span(), deviations.span())
        return when(means[line].equals(0), 0, MISSING)

    covariances = table.add(say("Covariance with the total"), covariance)
    figures = Figures(sheet, ALL_LINES)
    valued = incurred.years["risk_adjustment"].sum()
    share: Expr
    if isinstance(incurred.distribution, Simulated):
        share = figures.add(_AS_A_SHARE, Fixed(valued / incurred.years["pv"].sum(), _BOOTSTRAP), PERCENT)
    else:
        share = _lognormal_share(model, settings, figures, mean=means.total, variance=covariances.total)
    total = figures.add(say("Risk adjustment"), share * means.total, MONEY, valued)
    allocated = table.add(say("Risk adjustment"), lambda line: total * covariances[line] / covariances.total)
    ratios = table.add(
        say("Share of the present value"),
        lambda line: when(means[line].equals(0), ZERO, allocated[line] / means[line]),
        PERCENT,
    )
    return lambda line, year: pv[line][year] * ratios[line]


def _lognormal_share(model: Model, settings: RiskAdjustment, figures: Figures, mean: Expr, variance: Expr) -> Expr:
    """Writes the VaR or CTE of a lognormal distribution over its mean, less 1."""
    level = model.number(f"{KEY}.confidence", "confidence_level", say("Confidence level of the risk adjustment"))
    cv = figures.add(_CV, f.root(variance) / mean, PERCENT)
    sigma = figures.add(say("Sigma of the lognormal distribution"), f.root(f.log(1 + cv**2)), FACTOR)
    z = figures.add(say("Normal deviate of the confidence level"), f.normal_inverse(level), FACTOR)
    if settings.measure == "var":
        return figures.add(say("VaR over the mean, less 1"), f.exp(sigma * z - sigma**2 / 2) - 1, PERCENT)
    return figures.add(say("CTE over the mean, less 1"), f.normal(sigma - z) / (1 - level) - 1, PERCENT)


def _correlations(
    model: Model, settings: RiskAdjustment, variability: Variability, table: Table[str]
) -> dict[str, Step[str]]:
    """A column for each line. Each pair has one input, below the diagonal, unless one input serves all."""
    single = None
    if isinstance(settings.correlation, float):
        single = model.number(f"{KEY}.correlation", "correlation", say("Correlation between lines"))
    columns = {line: table.step(line, PERCENT) for line in table.keys}
    for j, column in enumerate(table.keys):
        for i, row in enumerate(table.keys):
            if i == j:
                columns[column].put(row, f.ONE)
            elif single:
                columns[column].put(row, single)
            elif i > j:
                columns[column].put(row, Given(variability.correlation[i, j]))
            else:
                columns[column].put(row, columns[row][column])
    return columns
