"""Values each benefit that has settings, by handing its steps only what bears on them."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any, Concatenate, NamedTuple, ParamSpec, Protocol, TypeVar

from aareport.context import Context
from aareport.errors import Problems
from aareport.finance import Curve
from aareport.group import contracts
from aareport.group.annuities import read_annuities, read_survivors, value_annuitants
from aareport.group.common import Benefit, EconomicAssumptions
from aareport.group.creditor import read_creditor, value_creditor
from aareport.group.future import read_future, read_incidence, value_future
from aareport.group.future_settings import Ibnr
from aareport.group.ibnr import estimate_ibnr, value_ibnr
from aareport.group.insurance import read_active_lives, read_paid_up, value_cover
from aareport.group.insured_settings import ActiveLives, Creditor, PaidUp
from aareport.group.life_settings import Annuities, Survivors, Tpd, Waiver
from aareport.group.lives_settings import FROM_STUDY
from aareport.group.ltd import Claimants, read_ltd, value_ltd, with_assumptions
from aareport.group.ltd_settings import Ltd
from aareport.group.policies import read_policies
from aareport.group.refund_settings import Refunds
from aareport.group.refunds import value_refunds
from aareport.group.settings import Group
from aareport.group.tpd import read_tpd, value_tpd
from aareport.group.waiver import read_waiver, value_waiver
from aareport.group.waiver_study import WaiverExperience
from aareport.inputs.tables import Table

P = ParamSpec("P")
T = TypeVar("T")


class Runner(Protocol):
    """Runs a step in a context of its own, or gives the result that it had when last handed the same."""

    def __call__(self, step: Callable[Concatenate[Context, P], T], *handed: P.args, **named: P.kwargs) -> T:
        """The step's result."""


class GroupStress(NamedTuple):
    """The changes that a sensitivity makes."""

    rate: float = 0.0
    terminations: float = 0.0
    mortality: float = 0.0
    inflation: float = 0.0
    expenses: float = 0.0


def unit_per_life(context: Context, section: Group) -> float:
    """What turns an amount for one life into the report's unit."""
    if section.lives_in is None:
        return 1.0
    return section.lives_in / context.amounts_in


@dataclass(frozen=True, eq=False)
class Valuer:
    """Values the benefits of a group section, on one curve and under one stress."""

    context: Context
    run: Runner
    section: Group
    curve: Curve
    """Before the stress."""
    stress: GroupStress
    adopted_factors: Table | None
    """Those of the termination study, where the valuation takes them."""
    waiver_study: WaiverExperience | None
    is_ifrs17: bool

    @cached_property
    def assumptions(self) -> EconomicAssumptions:
        """The economic assumptions under the stress."""
        inflation = self.section.inflation
        if inflation is not None:
            inflation += self.stress.inflation
        return EconomicAssumptions(
            curve=self.curve.shifted(self.stress.rate),
            inflation=inflation,
            per_life=unit_per_life(self.context, self.section),
            expense_level=1 + self.stress.expenses,
        )

    @cached_property
    def claimants(self) -> Claimants | None:
        """The LTD claims under the stress, ready to project."""
        if self.section.ltd is None:
            return None
        claims = self.run(read_ltd, self.section.ltd, self.adopted_factors)
        return self.run(with_assumptions, self.assumptions, claims, self.stress.terminations)

    @cached_property
    def claimants_as_struck(self) -> Claimants | None:
        """The LTD claims as the IBNR, the prices and the policyholders' accounts see them.

        What `group.struck_on` gives stands still. The rest is the valuation's, so that a stress moves it as the same
        change of a setting does.
        """
        struck = self.section.struck_on
        ltd = self.section.ltd
        if struck is None or ltd is None:
            return self.claimants
        assumptions = self.assumptions
        termination_stress = self.stress.terminations
        adopted_factors = self.adopted_factors
        if struck.rate is not None:
            assumptions = assumptions._replace(curve=struck.rate)
        if struck.inflation is not None:
            assumptions = assumptions._replace(inflation=struck.inflation)
        if struck.expenses is not None:
            assumptions = assumptions._replace(expense_level=1.0)
            ltd = ltd.model_copy(update={"expenses": struck.expenses})
        if struck.termination_factor is not None:
            termination_stress = 0.0
            ltd = ltd.model_copy(update={"termination_factor": struck.termination_factor})
            if struck.termination_factor != FROM_STUDY:
                adopted_factors = None
            elif adopted_factors is None:
                message = "is `study`; expected a factor, since `group.ltd.termination_factor` does not adopt the study"
                raise self.context.error("group.struck_on.termination_factor", message)
        claims = self.run(read_ltd, ltd, adopted_factors)
        return self.run(with_assumptions, assumptions, claims, termination_stress)

    def benefits_as_struck(self, benefits: dict[str, Benefit]) -> dict[str, Benefit]:
        """The benefits as the reinsurers' premiums see them: on any mortality that `group.struck_on` gives."""
        struck = self.section.struck_on
        if struck is None:
            return benefits
        as_struck = dict(benefits)
        agreed = replace(self, stress=self.stress._replace(mortality=0.0))
        paid_up = self.section.paid_up
        if paid_up and struck.paid_up_mortality:
            as_struck["paid_up"] = agreed._paid_up(paid_up.model_copy(update={"mortality": struck.paid_up_mortality}))
        creditor = self.section.creditor
        if creditor and struck.creditor_mortality:
            creditor = creditor.model_copy(update={"mortality": struck.creditor_mortality})
            as_struck["creditor"] = agreed._creditor(creditor)
        return as_struck

    def benefits(self) -> dict[str, Benefit]:
        """Each benefit that has settings. The problems of all of them are reported together."""
        methods: dict[str, Callable[[Any], Benefit]] = {
            "ltd": self._ltd,
            "waiver": self._waiver,
            "survivors": self._survivors,
            "tpd": self._tpd,
            "annuities": self._annuities,
            "due": self._due,
            "ibnr": self._ibnr,
            "future": self._future,
            "paid_up": self._paid_up,
            "creditor": self._creditor,
            "active_lives": self._active_lives,
            "refunds": self._refunds,
            "deposits": self._deposits,
            "aso": self._aso,
            "stop_loss": self._stop_loss,
        }
        if self.section.incidence:
            self.context.need(self.section.future, "group.future", "expected the blocks of `group.incidence`")
        problems = Problems()
        benefits = {}
        for name, method in methods.items():
            settings = getattr(self.section, name)
            if settings:
                with problems.gather():
                    benefits[name] = method(settings)
        problems.stop_if_any()
        if not (benefits or self.section.adequacy or self.section.dac):
            raise self.context.error("group", f"has nothing to value; expected one of: {', '.join(methods)}")
        return benefits

    def _ltd(self, _: Ltd) -> Benefit:
        return self.run(value_ltd, self.context.need(self.claimants, "group.ltd", "expected it"))

    def _waiver(self, waiver: Waiver) -> Benefit:
        claims = self.run(read_waiver, waiver, self.waiver_study)
        return self.run(
            value_waiver,
            self.assumptions,
            claims,
            termination_stress=self.stress.terminations,
            mortality_stress=self.stress.mortality,
        )

    def _survivors(self, survivors: Survivors) -> Benefit:
        lives = self.run(read_survivors, survivors)
        return self.run(value_annuitants, self.assumptions, lives, self.stress.mortality)

    def _tpd(self, tpd: Tpd) -> Benefit:
        claims = self.run(read_tpd, tpd)
        return self.run(value_tpd, self.assumptions, claims, self.stress.terminations, self.stress.mortality)

    def _annuities(self, annuities: Annuities) -> Benefit:
        lives = self.run(read_annuities, annuities)
        return self.run(value_annuitants, self.assumptions, lives, self.stress.mortality)

    def _due(self, due: dict[str, float]) -> Benefit:
        return self.run(contracts.value_due, due)

    def _ibnr(self, ibnr: Ibnr) -> Benefit:
        estimate = self.run(estimate_ibnr, ibnr)
        return self.run(value_ibnr, self.assumptions, estimate, ltd=self.claimants, as_struck=self.claimants_as_struck)

    def _future(self, blocks: Table) -> Benefit:
        covers = self.run(read_future, blocks)
        incidence = self.section.incidence
        reported = self.claimants.claims if self.claimants else None
        return self.run(
            value_future,
            self.assumptions,
            covers,
            ltd=self.claimants,
            as_struck=self.claimants_as_struck,
            incidence=incidence,
            exposures=self.run(read_incidence, incidence, covers, reported),
        )

    def _paid_up(self, paid_up: PaidUp) -> Benefit:
        cover = self.run(read_paid_up, paid_up)
        return self.run(value_cover, self.assumptions, cover, 0.0, self.stress.mortality)  # it has no terminations

    def _creditor(self, creditor: Creditor) -> Benefit:
        borrowers = self.run(read_creditor, creditor)
        terminations = self.stress.terminations if creditor.disability else 0.0
        return self.run(value_creditor, self.assumptions, borrowers, terminations, self.stress.mortality)

    def _active_lives(self, active_lives: ActiveLives) -> Benefit:
        cover = self.run(read_active_lives, active_lives)
        return self.run(value_cover, self.assumptions, cover, self.stress.terminations, self.stress.mortality)

    def _refunds(self, refunds: Refunds) -> Benefit:
        ltd_census = None
        if self.section.ltd:
            ltd_census = self.section.ltd.claimants
        policies = self.run(read_policies, refunds, ltd_census)
        return self.run(
            value_refunds,
            self.assumptions,
            policies,
            ltd=self.claimants,
            contractual=self.claimants_as_struck,
            is_ifrs17=self.is_ifrs17,
        )

    def _deposits(self, deposits: Table) -> Benefit:
        return self.run(contracts.value_deposits, self.assumptions, deposits)

    def _aso(self, guarantees: Table) -> Benefit:
        return self.run(contracts.value_aso, self.assumptions, guarantees)

    def _stop_loss(self, stop_loss: Table) -> Benefit:
        return self.run(contracts.value_stop_loss, stop_loss, self.section.simulation)
