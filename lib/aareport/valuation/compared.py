"""A valuation beside its prior year: the table of movements, and the sums over it."""

from functools import cached_property

import pandas as pd

from aareport.movements.checks import MovementChecks, check_movements, check_without_prior
from aareport.movements.data_parts import data_parts
from aareport.movements.entries import DATA
from aareport.movements.ibnr_emergence import IbnrTest, not_tested, run_ibnr_test
from aareport.movements.lives import LivesMovement, move_lives, without_prior
from aareport.movements.measure import Measurer
from aareport.movements.reconciliation import Reconciliation, has_coverage, reconcile
from aareport.movements.roll_forward import RollForward, incurred_claims, roll_forward
from aareport.movements.runoff_tie import runoff_tie
from aareport.movements.table import Movements
from aareport.runoff.amounts import Projected, Valued
from aareport.valuation.actual_expected import ActualExpected, compare_with_expected
from aareport.valuation.changes import Steps, steps_of
from aareport.valuation.group_checks import GroupChecks, review_group_data
from aareport.valuation.headlines import headlines
from aareport.valuation.judgements import Held, held_changes
from aareport.valuation.movements import at_date, measurer_between, table_of
from aareport.valuation.parameters.schema import given_at
from aareport.valuation.prior import Prior
from aareport.valuation.revaluing import AfterSettings, Revalued, revalue
from aareport.valuation.subjects import Subjects


class Compared(Subjects):
    """The results that need a prior year. Each is None without one."""

    @cached_property
    def prior(self) -> Prior | None:
        """The prior year's valuation. Only a whole `Valuation` knows it."""
        return None

    @property
    def _prior_claims(self) -> Valued | None:
        if not self.prior:
            return None
        return self.prior.valuation.valued_claims

    @property
    def _prior_projection(self) -> Projected | None:
        if not self.prior:
            return None
        return self.prior.valuation.projected_claims

    @cached_property
    def headlines(self) -> dict[str, float]:
        """The few figures by which the valuation is summed up, such as `net_claims`."""
        return headlines(self)

    @cached_property
    def _measurer(self) -> Measurer | None:
        if not self.prior:
            return None
        return measurer_between(self.prior.valuation, self, self.prior.restated_valuation)

    @cached_property
    def _revalued(self) -> Revalued:
        """The valuations between the prior one and this, with one changed setting taken at a time."""
        if not self.prior:
            return Revalued([], {}, [], [])
        return revalue(self.prior.valuation, self, by_setting=True)

    @cached_property
    def movement_checks(self) -> MovementChecks:
        """What is unexplained, not known or material in the movements. It needs none of the revaluations."""
        if not self._measurer:
            return check_without_prior(self._context(), is_under_ifrs17=self.params.is_ifrs17)
        return check_movements(self._measurer, self.params.basis, self.params.materiality)

    @cached_property
    def movements(self) -> Movements | None:
        """How every balance moved since the prior valuation, by line, cohort, component and cause."""
        if not (self.prior and self._measurer and self._revalued.in_order):
            return None
        return table_of(self._measurer, self._revalued, self.held_changes, self.prior.renamed, self.params.basis)

    @cached_property
    def _movements_in_one_step(self) -> Movements | None:
        """The table with no changed setting set apart, which needs no revaluation. Each `row` has the same sum."""
        if not (self.prior and self._measurer):
            return None
        as_valued = Revalued(["data"], {}, [AfterSettings(self, "data", ())], [])
        return table_of(self._measurer, as_valued, self.held_changes, self.prior.renamed, self.params.basis)

    @cached_property
    def lacking_payments(self) -> dict[str, list[str]]:
        """For `gross`, `ceded` and `net`: the P&C lines whose payments since the prior valuation are not known."""
        paid = self._measurer.paid if self._measurer else None
        return {basis: paid.lacking(basis) if paid else [] for basis in ("gross", "ceded", "net")}

    @cached_property
    def ifrs17_movement(self) -> RollForward | None:
        """The roll-forward of the liability for incurred claims from the prior year."""
        if not (self.ifrs17 and self.ifrs17.incurred and self.prior and self._movements_in_one_step is not None):
            return None
        findings = self.movement_checks.on_roll_forwards
        opening = self.prior.valuation.ifrs17
        if not (opening and opening.incurred):
            return RollForward(None, findings)
        lacking = {basis: self.lacking_payments[basis] for basis in ("gross", "ceded")}
        return roll_forward(incurred_claims(self._movements_in_one_step, "pc"), lacking, findings)

    @cached_property
    def ifrs17_group_movement(self) -> RollForward | None:
        """The roll-forward of the liability for incurred group claims from the prior year."""
        if not (self.params.ifrs17 and self.ifrs17 and self.ifrs17.group_contracts and self.prior):
            return None
        opening = self.prior.valuation.ifrs17
        if not (opening and opening.group_contracts and self._movements_in_one_step is not None):
            return None
        findings = self.movement_checks.on_roll_forwards
        if self.params.ifrs17.group.paid is None:
            return RollForward(None, findings)
        return roll_forward(incurred_claims(self._movements_in_one_step, "group"), {}, findings)

    @cached_property
    def ifrs17_reconciliation(self) -> Reconciliation | None:
        """From the prior year's balances to these, for contracts issued and for reinsurance held."""
        if not (self.ifrs17 and (self.prior or self.params.is_ifrs17)):
            return None
        findings = self.movement_checks.on_reconciliation
        measurer = self._measurer
        if measurer is None or measurer.obstacle or self._movements_in_one_step is None:
            return Reconciliation(None, None, findings)
        remainders = None
        if has_coverage(measurer.period.opening, measurer.actual):
            remainders = measurer.cover(measurer.actual).remainders
        roll_forwards = [rolled for rolled in (self.ifrs17_movement, self.ifrs17_group_movement) if rolled]
        return reconcile(self._movements_in_one_step, roll_forwards, remainders, findings)

    @cached_property
    def lives_movement(self) -> LivesMovement | None:
        """The lives of each group benefit that came and went since the prior valuation."""
        closing = self._lives
        if closing is None or self.inputs.lost_prior:
            return None
        if self.prior and self.prior.valuation._lives:
            limits = self.params.checks
            return self._step(
                move_lives,
                self.prior.valuation._lives,
                closing,
                benefit_ratio=limits.benefit_ratio,
                date_change=limits.date_change,
            )
        if closing.section.exits:
            return self._step(without_prior, closing.section)
        return None

    @cached_property
    def ibnr_test(self) -> IbnrTest | None:
        """The prior valuation's group IBNR, beside the claims that have emerged from it."""
        test = None
        had_ibnr = self.prior is not None and given_at(self.prior.valuation.params, "group.ibnr") is not None
        if had_ibnr and self._measurer and self._measurer.period.group and self._revalued.in_order:
            first, step, _ = self._revalued.in_order[0]  # the table of movements measures experience on this one
            basis = self.params.basis
            test = run_ibnr_test(
                self._context(),
                self._measurer.period,
                at_date(first, basis),
                basis,
                is_on_prior_assumptions=step == DATA,
            )
        if test is None and given_at(self.params, "group.ibnr.emerged") and not self.inputs.lost_prior:
            return not_tested(self._context())
        return test

    @cached_property
    def group_checks(self) -> GroupChecks | None:
        """Each check on the group data, with its outcome. It is there with or without a prior year."""
        if not (self.params.group and self.group):
            return None
        payments_agree = None
        if self.ifrs17_group_movement and self.ifrs17_group_movement.steps is not None and self._has_paid_records:
            codes = {finding.code for finding in self.movement_checks.findings}
            payments_agree = "ifrs17.group_paid_differs" not in codes
        return review_group_data(
            self._context(),
            self.params.group,
            self.group,
            prior=self.prior.valuation.group if self.prior else None,
            movement=self.lives_movement,
            payments_agree=payments_agree,
        )

    @property
    def _has_paid_records(self) -> bool:
        """Whether the group payments are known by claimant or by month, as well as in total."""
        return any(given_at(self.params, key) for key in ("group.adequacy.payments", "group.ibnr.claims"))

    @cached_property
    def change(self) -> Steps | None:
        """The analysis of change, from the prior year to this one."""
        if self.prior is None:
            return None
        prior = self.prior
        steps = steps_of(
            prior.valuation, self, self._revalued, self.movements, before=prior.headlines, after=self.headlines
        )
        if steps.amounts.empty:
            return None
        return steps

    @cached_property
    def held_changes(self) -> dict[str, Held]:
        """The changes in selections that tables of data hold, each with its own effect."""
        if not self.prior:
            return {}
        return held_changes(self, self.prior.valuation)

    @cached_property
    def actual_expected(self) -> dict[str, ActualExpected] | None:
        """Claims paid and reported since the prior valuation, beside what it expected: net, and gross if it differs."""
        claims = self.projected_claims
        prior_claims = self._prior_projection
        if not (claims and prior_claims and self._measurer and self._measurer.paid):
            return None
        return compare_with_expected(claims, prior_claims, self._measurer.paid)

    @cached_property
    def data_step(self) -> pd.DataFrame | None:
        """The parts of the analysis of change's step for data and date, for net and gross claim liabilities."""
        if not (self.movements and self.change and "net_claims" in self.change.amounts):
            return None
        return data_parts(self.movements, step=self.change.first[-1])

    @cached_property
    def runoff_tie(self) -> pd.DataFrame | None:
        """From the runoff's latest excess to the development of earlier years, where both cover the same year."""
        if not (self.runoff and self.params.runoff and self._prior_claims and self.claims and self.movements):
            return None
        is_same_year = self.calendar.elapsed == 12 and self._prior_claims.calendar == self.calendar.last_year_end
        if not is_same_year or self.runoff.year != self.calendar.year or self.params.runoff.years != "accident":
            return None
        return runoff_tie(self.runoff, self.movements)
