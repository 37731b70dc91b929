"""The coefficient of variation of a line's unpaid claims, by Mack's method."""

from aareport.workbook import formulas as f
from aareport.workbook.book import FACTOR, MONEY, PERCENT, PLAIN
from aareport.workbook.formulas import ONE, Expr, when
from aareport.workbook.tables import Figures, Table
from aareport.workbook.ultimates import Ultimates


def mack_variation(claims: Ultimates, expected: float) -> Expr:
    """From the paid triangle's volume-weighted factors over all years but the ratios left out, with no tail."""
    paid = claims.triangles["paid"]
    if (links := paid.links) is None:
        return f.MISSING
    amounts, ages, years = paid.amounts, list(links.ratios), paid.factors.triangle.years.tolist()
    note = "All years' volume-weighted factors, without the ratios left out, and with no tail."
    table = Table(claims.sheet, "Paid: Mack's standard error", "From age", ages, note, across=True)
    linked = {age: years[: len(years) - 1 - i] for i, age in enumerate(ages)}
    included = {age: links.included[age].span(linked[age]) for age in ages}
    before = {age: amounts[age].span(linked[age]) for age in ages}
    base = table.add("Amounts at this age", lambda age: f.sum_product(included[age], before[age]))
    factors = table.add(
        "Factor", lambda age: f.sum_product(included[age], amounts[age + 12].span(linked[age])) / base[age], FACTOR
    )
    counts, variances = (
        table.add("Number of ratios", lambda age: f.total(included[age]), PLAIN),
        table.step("Variance", FACTOR),
    )
    for i, age in enumerate(ages):
        squares = (links.ratios[age].span(linked[age]) - factors[age]) ** 2
        lone = f.MISSING
        if i > 1:  # with one ratio, the variance continues the fall of the two before it
            earlier, later = variances[age - 24], variances[age - 12]
            lone = when(earlier.equals(0), 0, f.least(later**2 / earlier, earlier, later))
        variances.put(
            age, when(counts[age] > 1, f.sum_product(included[age], before[age], squares) / (counts[age] - 1), lone)
        )
    development = table.step("Factor to ultimate", FACTOR)
    for age in reversed(ages):
        development.put(age, factors[age] * development.get(age + 12, ONE))
    latest = table.add("Paid by the year now at this age", lambda age: amounts[age][linked[age][-1] + 1])
    ultimate = table.add("Its ultimate", lambda age: latest[age] * development[age])
    ahead = table.add(
        "Ultimates yet to pass this age", lambda age: ultimate.sum_of(each for each in ages if each <= age)
    )
    errors = table.add(
        "Process and parameter variance",
        lambda age: variances[age] / factors[age] ** 2 * ahead[age] * (development[age] + ahead[age] / base[age]),
    )
    figures = Figures(claims.sheet, "Paid: coefficient of variation")
    error = figures.add("Standard error", f.root(f.total(errors.span())), MONEY)
    unpaid = figures.add("Unpaid claims by these factors", f.total(ultimate.span()) - f.total(latest.span()), MONEY)
    return figures.add("Coefficient of variation", error / unpaid, PERCENT, expected)
