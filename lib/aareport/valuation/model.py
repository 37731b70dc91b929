"""One company at one date."""

from collections.abc import Iterable
from functools import cached_property
from pathlib import Path

from aareport.errors import Problems
from aareport.exhibits import Finding
from aareport.exhibits.formats import listed, unit_label
from aareport.inputs import Inputs, read_inputs
from aareport.valuation.assumptions import Rates, given_rates
from aareport.valuation.claims import ClaimLiabilities, Projection, project_claims, value_projection
from aareport.valuation.context import Context, calendar_of
from aareport.valuation.premium import PremiumLiabilities, value_premium
from aareport.valuation.runoff import Runoff, value_runoff
from aareport.valuation.unearned import Unearned, project_premium


class Valuation:
    """Each result is calculated when first asked for, and is None if the parameter set has no such section."""

    # The results that a full valuation calculates, in the report's order.
    PARTS = ("claims", "runoff", "premium")

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.params = inputs.params
        self.calendar = calendar_of(inputs)
        self.unit = unit_label(self.params.amounts_in)

    def __repr__(self) -> str:
        return f"<Valuation of {self.params.company} at {self.params.valuation_date}>"

    def _context(self) -> Context:
        return Context(self.inputs, self.calendar)

    def money(self, amount: float) -> str:
        """An amount for a sentence, in the report's unit."""
        return self._context().money(amount)

    @cached_property
    def _projection(self) -> Projection | None:
        claims = self.params.claims
        if claims is None or (self.params.premium and claims.model_fields_set <= {"patterns", "timing"}):
            return None  # patterns alone serve the premium liabilities
        return project_claims(self._context(), claims)

    @cached_property
    def _unearned(self) -> Unearned | None:
        premium = self.params.premium
        return project_premium(self._context(), premium, self._projection) if premium else None

    @cached_property
    def _rates(self) -> Rates:
        return given_rates(self._context())

    @cached_property
    def claims(self) -> ClaimLiabilities | None:
        return value_projection(self._context(), self._projection, self._rates) if self._projection else None

    @cached_property
    def runoff(self) -> Runoff | None:
        return value_runoff(self._context(), self.params.runoff, self.claims) if self.params.runoff else None

    @cached_property
    def premium(self) -> PremiumLiabilities | None:
        if self._unearned is None:
            return None
        return value_premium(self._context(), self._unearned, self._rates if self._unearned.needs_rates else None)

    @cached_property
    def data_findings(self) -> list[Finding]:
        return [
            Finding("data.unused", "notice", f"{table.name} has columns that are not used: {listed(table.unused)}.")
            for table in self.inputs.tables().values()
            if table.unused
        ]

    @cached_property
    def findings(self) -> list[Finding]:
        """Every finding. Calculates every result, and raises one InputError with all the problems met."""
        problems, findings = Problems(), list(self.data_findings)
        for name in self.PARTS:
            with problems.gather():
                if part := getattr(self, name):
                    findings += part.findings
        problems.stop_if_any()
        return list(dict.fromkeys(findings))


def load(params: str | Path, overrides: Iterable[str] = ()) -> Valuation:
    """Reads and checks a parameter set. `overrides` are settings such as `discount.rate=4%`."""
    return Valuation(read_inputs(params, overrides))
