"""One company at one date."""

from collections.abc import Iterable
from contextlib import AbstractContextManager, chdir, nullcontext, suppress
from copy import copy
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from aareport.errors import InputError, Problems
from aareport.exhibits import Finding
from aareport.ifrs17.development import Development, develop
from aareport.ifrs17.group_bridge import GroupBridge, bridge_group
from aareport.movements.checks import MovementChecks, check_movements, check_without_prior
from aareport.movements.data_parts import data_parts
from aareport.movements.lives import LivesMovement, move_lives, without_prior
from aareport.movements.measure import Measurer
from aareport.movements.reconciliation import Reconciliation, has_coverage, reconcile
from aareport.movements.roll_forward import RollForward, incurred_claims, roll_forward
from aareport.movements.table import Movements
from aareport.runoff.amounts import Projected, Valued
from aareport.valuation.actual_expected import ActualExpected, compare_with_expected
from aareport.valuation.answers import Answer, answered, read_answers, unmatched
from aareport.valuation.basis import OnBasis, check_basis, with_its_basis
from aareport.valuation.changes import Steps, steps_of
from aareport.valuation.controls import Controls, check_controls
from aareport.valuation.handoff import take_over
from aareport.valuation.headlines import HEADLINES, headlines
from aareport.valuation.injected import NAME as INJECTED
from aareport.valuation.injected import injected
from aareport.valuation.judgements import Held, held_changes
from aareport.valuation.movements import measurer_between, table_of
from aareport.valuation.opinion import OpinionTable, compare_carried
from aareport.valuation.parameters.loader import read_inputs
from aareport.valuation.prior import Prior, compare_prior
from aareport.valuation.reasonableness import Reasonableness, check_reasonableness, likely_slips
from aareport.valuation.revaluing import Revalued, revalue
from aareport.valuation.sensitivities import stressed
from aareport.valuation.subjects import Subjects


class Valuation(Subjects):
    """A company's results. Each is calculated when first asked for, and is None if there is no such section."""

    # The results that a full valuation calculates, in the report's order.
    PARTS = (
        "assets",
        "discount",
        "claims",
        "runoff",
        "premium",
        "duration",
        "mct",
        "group",
        "ifrs17",
        "projection",
        "unearned",
        "adjustments",
        "basis",
        "ifrs17_eligibility",
        "ifrs17_portfolios",
        "opinion",
        "prior",
        "movement_checks",
        "group_bridge",
        "lives_movement",
        "ifrs17_rate_risk",
        "capital",
        "controls",
        "reasonableness",
    )
    _last_year: "Valuation | None" = None
    _raised: tuple[Finding, ...] = ()

    def __repr__(self) -> str:
        return f"<Valuation of {self.params.company} at {self.params.valuation_date}>"

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        """In Jupyter: the headline figures, and the names of the results."""
        lines = [f"{self.params.company} at {self.params.valuation_date}"]
        for key, amount in self.headlines.items():
            headline = HEADLINES[key]
            lines.append(f"  {headline.label}: {headline.in_words(self, amount)}")
        results = [name for name in self.PARTS if getattr(self, name) is not None]
        lines.append(f"Results: {', '.join(results)}")
        lines.append(f"Findings: {len(self.findings)}")
        printer.text("\n".join(lines))

    def what_if(self, *overrides: str) -> "Valuation":
        """A new valuation with settings such as `discount.rate=4%` laid over this one's, as `load` would give it.

        It rereads only the files that have changed, and recalculates only what the change reaches. A relative path
        starts from the folder that was current when this one was loaded.
        """
        if self.inputs.request is None:
            raise InputError("`what_if` needs a valuation from `load` or `what_if`; this one is from `with_params`")
        path, earlier_overrides = self.inputs.request
        with _working_in(self.inputs.working_folder):
            inputs = read_inputs(path, [*earlier_overrides, *overrides], self.inputs)
        other = self._derived(inputs)
        if inputs.prior and self._prior_valuation:
            other._last_year = self._prior_valuation._derived(inputs.prior)
        return other

    @property
    def _prior_valuation(self) -> "Valuation | None":
        """The prior year's valuation, before it is checked against this one."""
        if self._last_year is None and self.inputs.prior:
            self._last_year = Valuation(self.inputs.prior)
        return self._last_year

    @property
    def _checked_prior(self) -> Subjects | None:
        """The prior year's valuation, once it is known to be fit for comparison with this one."""
        if not self.prior:
            return None
        return self.prior.valuation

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

    @property
    def least_shown(self) -> float:
        """The smallest amount that does not print as nothing."""
        return self._context().least_shown

    @cached_property
    def headlines(self) -> dict[str, float]:
        """The few figures by which the valuation is summed up, such as `net_claims`."""
        return headlines(self)

    @cached_property
    def opinion(self) -> OpinionTable:
        """The actuary's estimates beside the amounts carried in the annual return."""
        return compare_carried(self._context(), self)

    @cached_property
    def prior(self) -> Prior | None:
        """The prior year's valuation, and the settings that have changed since."""
        if not self._prior_valuation:
            return None
        return compare_prior(self._context(), self, self._prior_valuation)

    @cached_property
    def _measurer(self) -> Measurer | None:
        if not self.prior:
            return None
        return measurer_between(self.prior.valuation, self, self.prior.restated_valuation, has_cash=True)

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
    def lacking_payments(self) -> dict[str, list[str]]:
        """For `gross`, `ceded` and `net`: the P&C lines whose payments since the prior valuation are not known."""
        paid = self._measurer.paid if self._measurer else None
        return {basis: paid.lacking(basis) if paid else [] for basis in ("gross", "ceded", "net")}

    @cached_property
    def ifrs17_movement(self) -> RollForward | None:
        """The roll-forward of the liability for incurred claims from the prior year."""
        if not (self.ifrs17 and self.ifrs17.incurred and self.prior and self.movements is not None):
            return None
        findings = self.movement_checks.on_roll_forwards
        opening = self.prior.valuation.ifrs17
        if not (opening and opening.incurred):
            return RollForward(None, findings)
        lacking = {basis: self.lacking_payments[basis] for basis in ("gross", "ceded")}
        return roll_forward(incurred_claims(self.movements, "pc"), lacking, findings)

    @cached_property
    def ifrs17_group_movement(self) -> RollForward | None:
        """The roll-forward of the liability for incurred group claims from the prior year."""
        if not (self.params.ifrs17 and self.ifrs17 and self.ifrs17.group_contracts and self.prior):
            return None
        opening = self.prior.valuation.ifrs17
        if not (opening and opening.group_contracts and self.movements is not None):
            return None
        findings = self.movement_checks.on_roll_forwards
        if self.params.ifrs17.group.paid is None:
            return RollForward(None, findings)
        return roll_forward(incurred_claims(self.movements, "group"), {}, findings)

    @cached_property
    def ifrs17_reconciliation(self) -> Reconciliation | None:
        """From the prior year's balances to these, for contracts issued and for reinsurance held."""
        if not (self.ifrs17 and (self.prior or self.params.is_ifrs17)):
            return None
        findings = self.movement_checks.on_reconciliation
        measurer = self._measurer
        if measurer is None or measurer.obstacle or self.movements is None:
            return Reconciliation(None, None, findings)
        remainders = None
        if has_coverage(measurer.period.opening, measurer.actual):
            remainders = measurer.cover(measurer.actual).remainders
        roll_forwards = [rolled for rolled in (self.ifrs17_movement, self.ifrs17_group_movement) if rolled]
        return reconcile(self.movements, roll_forwards, remainders, findings)

    @cached_property
    def ifrs17_development(self) -> dict[str, Development] | None:
        """Claims development, tied to the liability: gross, and net too where there is reinsurance."""
        claims = self.projected_claims
        if not (claims and self.params.claims and self.ifrs17 and self.ifrs17.incurred):
            return None
        incurred = self.ifrs17.incurred
        earlier_ultimates = self.params.claims.earlier_ultimates
        bases = ["gross"]
        if incurred.lines["asset"].any():
            bases.append("net")
        return {basis: develop(claims, self._prior_projection, earlier_ultimates, incurred, basis) for basis in bases}

    @cached_property
    def group_bridge(self) -> GroupBridge | None:
        """From the group liabilities at `group.rate`, with their scenarios, to those under IFRS 17."""
        if not (self.ifrs17 and self.ifrs17.group_contracts and self.group_on_notes_basis):
            return None
        return self._step(bridge_group, self.group_on_notes_basis, self.ifrs17.group_contracts)

    @cached_property
    def lives_movement(self) -> LivesMovement | None:
        """The lives of each group benefit that came and went since the prior valuation."""
        closing = self._lives
        if closing is None or self.inputs.lost_prior:
            return None
        if self.prior and self.prior.valuation._lives:
            return self._step(move_lives, self.prior.valuation._lives, closing)
        if closing.section.exits:
            return self._step(without_prior, closing.section)
        return None

    @cached_property
    def basis(self) -> OnBasis:
        """What the report's basis leaves without effect."""
        return check_basis(self._context(), self.params)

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
    def sensitivities(self) -> pd.DataFrame | None:
        """The headlines under each of the parameter set's sensitivities."""
        if not (self.params.sensitivities and self.headlines):
            return None
        return stressed(self)

    @property
    def has_changes(self) -> bool:
        """Whether there is an analysis of change, or a sensitivity, to show."""
        return bool(self.headlines and (self.prior or self.params.sensitivities))

    @cached_property
    def controls(self) -> Controls:
        """The control totals of the inputs, and the tie-outs between subjects."""
        return check_controls(self._context(), self, self._checked_prior)

    @cached_property
    def reasonableness(self) -> Reasonableness:
        """The checks for slips such as a wrong unit, which change an answer many times over."""
        return check_reasonableness(self._context(), self, self._checked_prior)

    @cached_property
    def _answers(self) -> list[Answer]:
        return read_answers(self.params.answers)

    def as_reported(self, finding: Finding) -> Finding:
        """A finding as the report prints it: with the actuary's answer, and in a final report without advice."""
        if finding not in self._raised:
            finding = answered(with_its_basis(finding, self.params), self._answers)
        if self.params.report.status == "final":
            return replace(finding, advice="")
        return finding

    def with_findings(self, raised: Iterable[Finding]) -> "Valuation":
        """The same valuation, with what a build found in its notebooks."""
        other = copy(self)
        other._raised = tuple(raised)
        vars(other).pop("findings", None)
        return other

    @cached_property
    def findings(self) -> list[Finding]:
        """Every finding, with any answer. Calculates every result, and raises one InputError for all problems."""
        problems = Problems()
        findings: list[Finding] = []
        for name in self.PARTS:
            with problems.gather():
                part = getattr(self, name)
                if part:
                    findings += part.findings
        if problems:
            with suppress(InputError):  # a slip in the triangles is often the cause of a later refusal
                slips = likely_slips(self._context(), self.params, self._history)
                problems.extend(f"This may be the cause. {slip.wording}" for slip in slips)
        problems.stop_if_any()
        distinct = dict.fromkeys(findings)
        findings = [answered(with_its_basis(finding, self.params), self._answers) for finding in distinct]
        return list(self._raised) + findings + unmatched(findings, self._answers)


def _working_in(folder: Path) -> AbstractContextManager[None]:
    """Makes a folder the current one for a while, if it still exists."""
    if folder == Path.cwd() or not folder.is_dir():
        return nullcontext()
    return chdir(folder)


def load(params: str | Path, overrides: Iterable[str] = ()) -> Valuation:
    """Reads and checks a parameter set, or the one in a run folder. `overrides` are such as `discount.rate=4%`."""
    if isinstance(overrides, str):
        overrides = [overrides]
    settings = list(overrides)
    from_papermill = injected(params)
    if from_papermill:
        return Valuation(read_inputs(INJECTED, settings, files=from_papermill))
    if not settings:
        handed_over = take_over(Path(params))
        if handed_over:
            return handed_over
    return Valuation(read_inputs(params, settings))
