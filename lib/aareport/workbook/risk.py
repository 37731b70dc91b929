"""The risk adjustment of the gross claims, by each method."""

from collections.abc import Callable, Mapping

import numpy as np

from aareport.ifrs17.distributions import Simulated
from aareport.ifrs17.incurred import Incurred
from aareport.ifrs17.settings import KEY, RiskAdjustment
from aareport.ifrs17.variability import Variability
from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Model, Setting
from aareport.workbook.book import FACTOR, MONEY, PERCENT, Entry, Fixed, Given
from aareport.workbook.curves import Yields
from aareport.workbook.discounting import Discounting
from aareport.workbook.formulas import MISSING, ZERO, Expr, when
from aareport.workbook.mack import mack_variation
from aareport.workbook.payments import Payments
from aareport.workbook.tables import Figures, Step, Table

_BOOTSTRAP = "From the bootstrap, which is not modelled, so it does not follow the triangles."
Risk = Callable[[str, int], Expr]


def unsigned(amount: Expr, of_line: Expr) -> Expr:
    """The risk of a line of net recoveries adds to the liability like any other."""
    return amount * when(of_line < 0, -1, 1)


def margins(model: Model) -> Setting:
    """The inputs of the margin method."""
    return model.setting(f"{KEY}.margin", "risk_margin", "Risk adjustment, as a share of the present value")


def by_margin(model: Model, pv: Mapping[str, Step[int]]) -> Risk:
    """A share of the present value."""
    return lambda line, year: unsigned(pv[line][year] * (margins(model).get(line, year) or MISSING), pv[line].total)


def by_cost_of_capital(
    model: Model,
    payments: Mapping[str, Payments],
    pv: Mapping[str, Step[int]],
    discounting: Discounting,
    factors: Step[int],
    yields: Yields,
) -> Risk:
    """Each year's cost, paid in arrears, on capital in proportion to what the remaining payments are then worth."""
    table, times = discounting.table, discounting.times
    ratios = model.setting(f"{KEY}.capital_ratio", "capital_ratio", "Capital, as a share of the present value")
    rate = model.number(f"{KEY}.cost_rate", "cost_of_capital_rate", "Yearly cost of capital")
    whole = range(1, int(np.ceil(times[table.keys[-1]].value)) + 2)
    held = Table(model.curves, "Years for which capital is held", "Year", whole)
    ends = yields.factors(held, held.header)
    years = held.step("Cost of 1 a year, valued at each year's start", FACTOR)
    for year in whole:
        years.put(year, years[year - 1] + ends[year] / (ends[year - 1] if year > 1 else 1))

    def capital_years(year: int) -> Expr:
        count = f.call("ROUNDUP", np.ceil(times[year].value - 1e-9), times[year] - 1e-9, 0)
        return f.call("INDEX", years[int(count.value)].value, years.span(), count) * factors[year]

    weights = table.add("Discounted years of capital", capital_years, FACTOR)

    def of_line(line: str) -> Step[int]:
        return pv[line].table.add(
            "Discounted years of capital", lambda year: payments[line].value("gross", year, weights)
        )

    capital = {line: of_line(line) for line in pv}
    return lambda line, year: unsigned(capital[line][year] * rate * (ratios.get(line) or MISSING), capital[line].total)


def by_quantile(
    model: Model,
    risk: RiskAdjustment,
    incurred: Incurred,
    spread: Variability,
    payments: Mapping[str, Payments],
    pv: Mapping[str, Step[int]],
) -> Risk:
    """The VaR or CTE of all lines, less their mean. Lines share it by their covariance with the total."""
    sheet = model.sheets["Risk adjustment"]
    lines, given = spread.lines.index.tolist(), model.setting(f"{KEY}.cv", "cv", "Coefficient of variation")

    def variation(line: str) -> Entry:
        cv, source = spread.lines.loc[line]
        if source == "Mack":
            return mack_variation(payments[line].line.bases["gross"], cv)
        return given.get(line) if source == "Given" else Fixed(cv, _BOOTSTRAP)

    correlations = _correlations(model, risk, spread, Table(sheet, "Correlations", "Line", lines))
    table = Table(sheet, "Variability by line", "Line", pv, totals=True)
    means = table.add("Present value", lambda line: pv[line].total)
    cvs = table.add("Coefficient of variation", lambda line: variation(line) if line in lines else None, PERCENT)
    spreads = correlations[lines[0]].table.add("Standard deviation", lambda line: f.absolute(means[line]) * cvs[line])

    def covariance(line: str) -> Expr:
        if line in lines:
            return spreads[line] * f.sum_product(correlations[line].span(), spreads.span())
        return when(means[line].equals(0), 0, MISSING)

    covariances = table.add("Covariance with the total", covariance)
    figures = Figures(sheet, "All lines")
    if isinstance(incurred.distribution, Simulated):
        share = incurred.years["risk_adjustment"].sum() / incurred.years["pv"].sum()
        share = figures.add("Risk adjustment, as a share of the present value", Fixed(share, _BOOTSTRAP), PERCENT)
    else:
        level = model.number(f"{KEY}.confidence", "confidence_level", "Confidence level of the risk adjustment")
        cv = figures.add("Coefficient of variation", f.root(covariances.total) / means.total, PERCENT)
        sigma = figures.add("Sigma of the lognormal distribution", f.root(f.log(1 + cv**2)), FACTOR)
        z = figures.add("Normal deviate of the confidence level", f.normal_inverse(level), FACTOR)
        multiple = f.exp(sigma * z - sigma**2 / 2) if risk.measure == "var" else f.normal(sigma - z) / (1 - level)
        share = figures.add(f"{'VaR' if risk.measure == 'var' else 'CTE'} over the mean, less 1", multiple - 1, PERCENT)
    amount = figures.add("Risk adjustment", share * means.total, MONEY, incurred.years["risk_adjustment"].sum())
    shares = table.add("Risk adjustment", lambda line: amount * covariances[line] / covariances.total)
    ratios = table.add(
        "Share of the present value",
        lambda line: when(means[line].equals(0), ZERO, shares[line] / means[line]),
        PERCENT,
    )
    return lambda line, year: pv[line][year] * ratios[line]


def _correlations(model: Model, risk: RiskAdjustment, spread: Variability, table: Table[str]) -> dict[str, Step[str]]:
    """A column for each line. Each pair has one input, below the diagonal."""
    single = None
    if isinstance(risk.correlation, float):
        single = model.number(f"{KEY}.correlation", "correlation", "Correlation between lines")
    steps = {line: table.step(line, PERCENT) for line in table.keys}
    for j, column in enumerate(table.keys):
        for i, row in enumerate(table.keys):
            entry = f.ONE if i == j else single or (Given(spread.correlation[i, j]) if i > j else steps[row][column])
            steps[column].put(row, entry)
    return steps
