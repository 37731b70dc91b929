"""One company at one date."""

from collections.abc import Iterable
from contextlib import suppress
from copy import copy
from dataclasses import replace
from functools import cached_property
from pathlib import Path
from typing import Any

import pandas as pd

from aareport.errors import InputError, Problems
from aareport.exhibits import Finding
from aareport.ifrs17.development import Development, develop_all
from aareport.ifrs17.group_bridge import GroupBridge, bridge_group
from aareport.inputs.files import working_in
from aareport.valuation.answers import (
    Answer,
    answered,
    as_override,
    is_at_stake,
    lapses,
    read_answers,
    unmatched,
    with_amounts_from,
)
from aareport.valuation.basis import OnBasis, check_basis, with_its_basis
from aareport.valuation.controls import Controls, check_controls
from aareport.valuation.handoff import take_over
from aareport.valuation.headlines import HEADLINES
from aareport.valuation.injected import NAME as INJECTED
from aareport.valuation.injected import injected
from aareport.valuation.labels import with_table_labelled
from aareport.valuation.opinion import OpinionTable, compare_carried
from aareport.valuation.others_work import OthersWork, review_others_work
from aareport.valuation.parameters.loader import read_inputs
from aareport.valuation.prior import Prior, compare_prior
from aareport.valuation.reasonableness import Reasonableness, check_reasonableness, likely_slips
from aareport.valuation.sensitivities import Stressed, stressed
from aareport.valuation.subjects import Subjects
from aareport.valuation.tied import Tied


class Valuation(Tied):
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
        "ifrs17_curve_support",
        "ifrs17_eligibility",
        "ifrs17_credit",
        "ifrs17_portfolios",
        "ifrs17_oci",
        "balance_sheet",
        "opinion",
        "others_work",
        "prior",
        "movement_checks",
        "period_checks",
        "oci_of_period",
        "oci_checks",
        "equity_changes",
        "group_bridge",
        "lives_movement",
        "ibnr_test",
        "group_checks",
        "ifrs17_rate_risk",
        "capital",
        "journal",
        "ledger_ties",
        "allocations",
        "controls",
        "reasonableness",
    )
    _last_year: "Valuation | None" = None
    _loaded: "Valuation | None" = None  # the one from `load`, if `what_if` made this one
    _raised: tuple[Finding, ...] = ()

    def __repr__(self) -> str:
        return f"<Valuation of {self.params.company} at {self.params.valuation_date}>"

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        """In Jupyter: the headline figures, and the names of the results."""
        lines = [f"{self.params.company} at {self.params.valuation_date}"]
        for key, amount in self.headlines.items():
            headline = HEADLINES[key]
            lines.append(f"  {headline.label}: {headline.in_words(self, amount)}")
        if self.capital and self.capital.not_reflected:
            lines.append(self.capital.not_reflected)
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
        other = self._read_again(path, [*earlier_overrides, *overrides])
        other._loaded = self._loaded or self
        return other

    def _read_again(self, path: Path, overrides: list[str]) -> "Valuation":
        """The parameter set with these overrides alone, sharing all that it can with this valuation."""
        with working_in(self.inputs.working_folder):
            inputs = read_inputs(path, overrides, self.inputs)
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
    def least_shown(self) -> float:
        """The smallest amount that does not print as nothing."""
        return self._context().least_shown

    @cached_property
    def opinion(self) -> OpinionTable:
        """The actuary's estimates beside the amounts carried in the annual return."""
        return compare_carried(self._context(), self)

    @cached_property
    def others_work(self) -> OthersWork:
        """The findings on the items that others set."""
        return review_others_work(self._context(), self.params)

    @cached_property
    def prior(self) -> Prior | None:
        """The prior year's valuation, and the settings that have changed since."""
        if not self._prior_valuation:
            return None
        return compare_prior(self._context(), self, self._prior_valuation)

    @cached_property
    def ifrs17_development(self) -> dict[str, Development] | None:
        """Claims development, tied to the liability: gross, and net too where there is reinsurance."""
        if not (self.ifrs17 and "lic" in self.ifrs17.totals):
            return None
        if self.params.claims is None:
            return develop_all(None, None, None, self.ifrs17)
        earlier_ultimates = self.params.claims.earlier_ultimates
        return develop_all(self.projected_claims, self._prior_projection, earlier_ultimates, self.ifrs17)

    @cached_property
    def group_bridge(self) -> GroupBridge | None:
        """From the group liabilities at `group.rate`, with their scenarios, to those under IFRS 17."""
        if not (self.ifrs17 and self.ifrs17.group_contracts and self.group_on_notes_basis):
            return None
        return self._step(bridge_group, self.group_on_notes_basis, self.ifrs17.group_contracts)

    @cached_property
    def basis(self) -> OnBasis:
        """What the report's basis leaves without effect."""
        return check_basis(self._context(), self.params)

    @cached_property
    def stressed(self) -> Stressed | None:
        """The headlines and the effects under each of the parameter set's sensitivities."""
        if not (self.params.every_sensitivity and self.headlines):
            return None
        return stressed(self)

    @property
    def sensitivities(self) -> pd.DataFrame | None:
        """The headlines under each of the parameter set's sensitivities."""
        if self.stressed is None:
            return None
        return self.stressed.headlines

    @property
    def has_changes(self) -> bool:
        """Whether there is an analysis of change, a sensitivity, a grid or a goal to show."""
        if self.params.grids or self.params.goals:
            return True
        return bool(self.headlines and (self.prior or self.params.every_sensitivity))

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

    @cached_property
    def _findings_before_overrides(self) -> list[Finding]:
        """Those of the parameter set as it is written, and then those of the valuation that `what_if` began with."""
        findings: list[Finding] = []
        if self._loaded:
            findings += self._loaded._findings_before_overrides
            with suppress(InputError):  # the overrides may be what mends it
                findings += self._loaded.findings
        elif self.inputs.request and not self.inputs.is_prior:
            path, overrides = self.inputs.request
            if overrides:
                with suppress(InputError):
                    findings += self._read_again(path, []).findings
        return findings

    def _answers_to(self, findings: list[Finding]) -> list[Answer]:
        """The answers. One that states no amount takes that of its finding before any override."""
        if not any(is_at_stake(finding, self._answers) for finding in findings):
            return self._answers
        return with_amounts_from(self._findings_before_overrides, findings, self._answers)

    def with_lapses_stated(self) -> "Valuation":
        """The same valuation, with amounts in its answers if an override made one lapse.

        A run stores its settings with the overrides laid in, and could not otherwise know of the lapse.
        """
        has_overrides = self.inputs.request and self.inputs.request[1]
        if not has_overrides or all(answer.amount is not None for answer in self._answers):
            return self
        answers = self._answers_to(self.findings)
        if answers == self._answers or not lapses(self.findings, answers, self.params):
            return self
        return self.what_if(as_override(answers))

    def as_reported(self, finding: Finding) -> Finding:
        """A finding as the report prints it: with the actuary's answer, and in a final report without advice."""
        if finding not in self._raised:
            answers = self._answers_to([finding])
            finding = answered(self._worded(finding), answers, self.params.materiality)
        if self.params.report.status == "final":
            return replace(finding, advice="")
        return finding

    def _worded(self, finding: Finding) -> Finding:
        """A finding with what its subject could not know: its reporting basis, and the label of its table."""
        return with_table_labelled(with_its_basis(finding, self.params), self.inputs.tables())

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
        findings = [self._worded(finding) for finding in dict.fromkeys(findings)]
        answers = self._answers_to(findings)
        findings = [answered(finding, answers, self.params.materiality) for finding in findings]
        on_answers = lapses(findings, answers, self.params) + unmatched(findings, self._answers)
        return list(self._raised) + findings + on_answers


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
