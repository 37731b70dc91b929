"""The named results, and the check of each against the valuation."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from aareport.workbook import formulas as f
from aareport.workbook.assumptions import Model
from aareport.workbook.book import MONEY, PLAIN, TOLERANCE, Cell, Entry, Fixed, Sheet
from aareport.workbook.formulas import Expr
from aareport.workbook.tables import Figures, Step, Table

_GROUP = "Group life and health is not modelled."
_OTHER = "The total of premium.other, which no other input here moves."
_CLAIMS = {
    "undiscounted": "undiscounted unpaid claims",
    "pv": "present value",
    "pfad_claims": "PfAD for claims development",
    "pfad_investment": "PfAD for investment return",
    "pfad_reinsurance": "PfAD for reinsurance",
    "apv": "actuarial present value",
}
_EQUITY = {"max_dpae": "Maximum DPAE", "booked_dpae": "Booked DPAE", "premium_deficiency": "Premium deficiency"}
_IFRS17 = {
    "lic": "Liability for incurred claims",
    "reinsurance_incurred": "Reinsurance asset for incurred claims",
    "lrc": "Liability for remaining coverage",
    "loss_component": "Loss component, within it",
    "reinsurance_coverage": "Reinsurance asset for remaining coverage",
}
Steps = Mapping[str, Step[str]]


@dataclass(frozen=True)
class Checked:
    """A cell, and the valuation's figure for it."""

    label: str
    cell: Expr
    expected: float


class Results:
    """Fills the sheet of results, a subject at a time, and then that of checks."""

    def __init__(self, model: Model, sheet: Sheet) -> None:
        self._v, self._sheet = model.v, sheet
        self._totals: list[Checked] = []
        self._by_line: list[Checked] = []

    def _add(self, figures: Figures, label: str, name: str, entry: Entry, expected: float) -> Expr:
        cell = figures.add(label, entry, MONEY, expected, name)
        if (written := self._sheet.cells[cell.row, cell.column]).role == "formula":
            written.role = "result"
            self._totals.append(Checked(f"{label} ({cell.text})", cell, expected))
        return cell

    def _lines(self, label: str, step: Step[str], expected: Mapping[str, float]) -> None:
        self._by_line += [
            Checked(f"{label}: {key}", step[key], expected[key]) for key in step.table.keys if key in expected
        ]

    def claims(self, steps: Mapping[str, Steps]) -> None:
        """Claim liabilities on the notes' basis."""
        if not (valued := self._v.claims):
            return
        figures = Figures(self._sheet, "Claim liabilities")
        for basis, columns in steps.items():
            for amount in (amount for amount in _CLAIMS if (basis, amount) != ("gross", "pfad_reinsurance")):
                label, expected = f"{basis.capitalize()} {_CLAIMS[amount]}", valued.total(basis, amount)
                self._add(figures, label, f"{basis}_{amount}", columns[amount].total, expected)
            self._lines(
                f"{basis.capitalize()} claim liabilities", columns["apv"], valued.by_line[basis]["apv"].to_dict()
            )

    def premium(self, steps: Mapping[str, Steps], equity: Steps) -> None:
        """Premium liabilities on the notes' basis."""
        if not (valued := self._v.premium):
            return
        figures = Figures(self._sheet, "Premium liabilities")
        for basis, rows in steps.items():
            label, step = f"{basis.capitalize()} premium liabilities", rows["premium_liabilities"]
            self._add(figures, label, f"{basis}_premium_liabilities", step.total, valued.total(basis))
            self._lines(label, step, valued.by_line[basis]["premium_liabilities"].to_dict())
        for amount in (amount for amount in _EQUITY if amount in equity):
            self._add(figures, _EQUITY[amount], amount, equity[amount].total, valued.equity[amount].sum())
        if len(valued.other):
            amount = valued.other["amount"].sum()
            self._add(figures, "Other net liabilities", "other_liabilities", Fixed(amount, _OTHER), amount)

    def ifrs17(self, incurred: Steps, coverage: Steps) -> None:
        """The P&C amounts under IFRS 17; then, with any group business, the company's."""
        if not (valued := self._v.ifrs17):
            return
        steps = {"lic": incurred.get("lic"), "reinsurance_incurred": incurred.get("asset")}
        steps |= {"lrc": coverage.get("lrc"), "loss_component": coverage.get("loss_component")}
        steps |= {"reinsurance_coverage": coverage.get("asset")}
        group = valued.group_contracts.totals if valued.group_contracts else {}
        figures, own, prefix = (
            Figures(self._sheet, "IFRS 17: P&C"),
            valued.pc_totals,
            "ifrs17_pc" if group else "ifrs17",
        )
        cells = {
            key: self._add(figures, _IFRS17[key], f"{prefix}_{key}", step.total, own[key])
            for key, step in steps.items()
            if step
        }
        if valued.incurred:
            amounts = valued.incurred.by_line
            for amount, label in (
                ("pv", "Present value of incurred claims"),
                ("risk_adjustment", "Their risk adjustment"),
            ):
                self._add(figures, label, f"ifrs17_{amount}", incurred[amount].total, amounts[amount].sum())
            name, net = "ifrs17_net_lic" if self._v.claims else "net_apv", own["lic"] - own["reinsurance_incurred"]
            self._add(
                figures, "Incurred claims, net of reinsurance", name, cells["lic"] - cells["reinsurance_incurred"], net
            )
            self._lines(_IFRS17["lic"], incurred["lic"], amounts["lic"].to_dict())
        if valued.remaining:
            self._lines(_IFRS17["lrc"], coverage["lrc"], valued.remaining.groups["lrc"].to_dict())
        figures = Figures(self._sheet, "IFRS 17: group life and health")
        given = {
            key: self._add(figures, _IFRS17[key], f"ifrs17_group_{key}", Fixed(group[key], _GROUP), group[key])
            for key in _IFRS17
            if key in group
        }
        figures = Figures(self._sheet, "IFRS 17: the company")
        for key in (key for key in _IFRS17 if group and key in valued.totals):
            both = f.added(part[key] for part in (cells, given) if key in part)
            self._add(figures, _IFRS17[key], f"ifrs17_{key}", both, valued.totals[key])

    def group(self) -> None:
        """Group life and health on the notes' basis, as values."""
        if (valued := self._v.group) and len(valued.summary) and not self._v.params.is_ifrs17:
            figures = Figures(self._sheet, "Group life and health")
            gross, net = valued.total("gross"), valued.total("net")
            for basis, amount in (("gross", gross), ("ceded", gross - net), ("net", net)):
                self._add(
                    figures, f"{basis.capitalize()} group liabilities", f"{basis}_group", Fixed(amount, _GROUP), amount
                )

    def check(self, sheet: Sheet) -> Expr:
        """Sets each result beside the valuation's. Returns the number that differ."""
        summary = Figures(sheet, "The workbook against aareport")
        count = summary.add("Results that differ", None, PLAIN)
        allowed = summary.add(
            "Difference allowed for rounding", float(f"{max(10 * TOLERANCE * sheet.book.scale, 1e-4):.1g}"), PLAIN
        )
        sheet.text(
            sheet.last_row + 1,
            0,
            "aareport's figures are those of the inputs as written, so a change to an input makes them differ.",
            "note",
        )

        def compare(title: str, rows: list[Checked]) -> Expr:
            table = Table(sheet, title, "Result", range(len(rows)), label=lambda i: rows[i].label)
            ours, theirs = (
                table.add("Workbook", lambda i: rows[i].cell),
                table.add("aareport", lambda i: rows[i].expected),
            )
            gaps = table.add(
                "Difference", lambda i: f.call("ROUND", np.round((gap := ours[i] - theirs[i]).value, 4), gap, 4)
            )
            verdicts = table.step("Check", PLAIN)
            for i in table.keys:
                agrees = f.absolute(gaps[i]) <= allowed
                text = f'IF(IFERROR({agrees.text},FALSE),"Agrees","Differs")'.replace(sheet.prefix, "")
                sheet.cells[verdicts.position(i)] = Cell(
                    "Agrees" if agrees.value else "Differs", "verdict", PLAIN, text
                )
            differing = sum(sheet.cells[verdicts.position(i)].value == "Differs" for i in table.keys)
            return f.call("COUNTIF", float(differing), verdicts.span(), Expr('"Differs"', None))

        tables = (("Totals", self._totals), ("By line", self._by_line))
        differing = f.added(compare(title, rows) for title, rows in tables if rows)
        return sheet.put(count.row, count.column, differing, PLAIN, "Check", name="results_that_differ")
