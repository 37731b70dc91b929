"""Claim liabilities on the notes' basis: present values and PfADs by accident year, and their totals by line."""

from collections.abc import Callable, Mapping

from aareport.claims.present_values import AMOUNTS
from aareport.claims.value import ClaimLiabilities
from aareport.workbook.assumptions import Model
from aareport.workbook.book import PERCENT, Entry, Given, Sheet
from aareport.workbook.discounting import Discounting, Rates
from aareport.workbook.formulas import MISSING, ZERO, Expr, added, when
from aareport.workbook.margins import margin_cells, pfads, recovery
from aareport.workbook.payments import Payments
from aareport.workbook.tables import Figures, Step, Table

LABELS = {
    "undiscounted": "Undiscounted",
    "pv": "Present value",
    "pfad_claims": "PfAD for claims development",
    "pfad_investment": "PfAD for investment return",
    "pfad_reinsurance": "PfAD for reinsurance",
    "apv": "Actuarial present value",
}
Amounts = dict[str, dict[str, Step[int]]]


def value_line(
    model: Model, valued: ClaimLiabilities, payments: Payments, rates: Rates, discounting: Discounting
) -> Amounts:
    """By basis, the columns of AMOUNTS. A line that cedes nothing has only `net`."""
    line, name = payments.line, payments.line.name
    rows = dict(zip(line.years, valued.projection.rows[name], strict=True))
    tables = {
        basis: Table(line.sheet, f"{basis.capitalize()} claim liabilities", "Accident year", line.years, totals=True)
        for basis in payments.columns
    }
    found: Amounts = {basis: {} for basis in tables}

    def add(amount: str, formula: Callable[[str, int], Expr]) -> None:
        for basis, table in tables.items():
            expected = valued.amounts[basis][:, AMOUNTS.index(amount)]
            found[basis][amount] = step = table.step(LABELS[amount])
            for year in line.years:
                step.put(year, formula(basis, year), expected[rows[year]])
            step.close()

    def nothing_ceded(year: int) -> Expr:
        return line.unpaid["ceded"][year].equals(0)

    def value(basis: str, year: int, margin: Expr = ZERO) -> Expr:
        if rate := rates.of(basis, name, year):
            return payments.value(basis, year, discounting.factors(rate, margin))
        return when(nothing_ceded(year), 0, MISSING)

    def pv(basis: str, year: int) -> Expr:
        return found[basis]["pv"][year]

    def provision(amount: str, margin: str, pfad: Callable[[str, int, Expr], Expr], own: Expr | None = None) -> None:
        def of_year(year: int) -> dict[str, Expr]:
            test = nothing_ceded(year) if year in line.ceding else None
            return pfads(
                margin_cells(model, margin), name, year, test, lambda basis, cell: pfad(basis, year, cell), own
            )

        by_year = {year: of_year(year) for year in line.years}
        add(amount, lambda basis, year: by_year[year][basis])

    def reinsurance(basis: str, year: int) -> Expr:
        if basis == "ceded":
            return -found["net"]["pfad_reinsurance"][year]
        margin = margin_cells(model, "reinsurance")
        return recovery(margin, name, year, pv("ceded", year), nothing_ceded(year)) if year in line.ceding else ZERO

    add("undiscounted", payments.value)
    add("pv", value)
    implied = None
    if name in valued.projection.given_pfads:
        amount = Figures(line.sheet, "PfAD given as an amount")
        given = amount.add(
            "Net PfAD for claims development",
            Given(valued.projection.given_pfads[name]),
            found["net"]["pv"].format,
            name=f"given_pfad_{name}",
        )
        implied = amount.add("The margin that gives it", given / found["net"]["pv"].total, PERCENT)
    provision("pfad_claims", "claims_development", lambda basis, year, margin: pv(basis, year) * margin, implied)
    provision(
        "pfad_investment", "investment_return", lambda basis, year, margin: value(basis, year, margin) - pv(basis, year)
    )
    add("pfad_reinsurance", reinsurance)
    add("apv", lambda basis, year: added(found[basis][amount][year] for amount in AMOUNTS[1:-1]))
    return found


def summarise(sheet: Sheet, valued: ClaimLiabilities, lines: Mapping[str, Amounts]) -> dict[str, dict[str, Step[str]]]:
    """By basis, the columns of AMOUNTS for each line. Amounts valued by others are inputs."""
    found: dict[str, dict[str, Step[str]]] = {}
    others = valued.projection.external
    note = (
        f"As given by another actuary, so no rate or margin moves them: {', '.join(others['net'].index)}."
        if others
        else ""
    )

    def entry(basis: str, amount: str, line: str) -> Entry:
        if basis == "gross":
            return found["net"][amount][line] + found["ceded"][amount][line]
        if line in lines:
            return lines[line][basis][amount].total if basis in lines[line] else ZERO
        if amount == "apv":
            return added(found[basis][part][line] for part in AMOUNTS[1:-1])
        if (basis, amount) == ("ceded", "pfad_reinsurance"):
            return -found["net"][amount][line]
        return Given(others[basis].at[line, amount])

    for basis in ("net", "ceded", "gross"):
        frame, found[basis] = valued.by_line[basis], {}
        table = Table(
            sheet, f"{basis.capitalize()} claim liabilities", "Line", frame.index, note * (basis == "net"), totals=True
        )
        for amount in AMOUNTS:
            found[basis][amount] = step = table.step(LABELS[amount])
            for line in table.keys:
                name = f"{basis}_apv_{line}" * (amount == "apv")
                step.put(line, entry(basis, amount, line), frame.at[line, amount], name)
            step.close()
    return found
