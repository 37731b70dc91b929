"""One company at one date."""

from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from pathlib import Path

import pandas as pd

from aareport.errors import Problems
from aareport.exhibits import Finding
from aareport.exhibits.formats import unit_label
from aareport.inputs import Inputs, read_inputs
from aareport.inputs.schema.root import Params
from aareport.inputs.schema.stress import Stress
from aareport.valuation.assets import Portfolio, value_assets
from aareport.valuation.assumptions import Rates
from aareport.valuation.claims import ClaimLiabilities, Projection, project_claims, value_projection
from aareport.valuation.context import Context, calendar_of
from aareport.valuation.controls import Controls, check_controls
from aareport.valuation.discount import DiscountRates, derive_rates
from aareport.valuation.durations import Durations, value_durations
from aareport.valuation.group import GroupLiabilities, value_group
from aareport.valuation.handoff import take_over
from aareport.valuation.headlines import headlines
from aareport.valuation.ifrs17 import Ifrs17Liabilities, value_ifrs17
from aareport.valuation.ifrs17.durations import RateRisk, rate_risk
from aareport.valuation.ifrs17.movement import Movement, roll_forward
from aareport.valuation.matching import liability_payments
from aareport.valuation.mct import Margins, value_mct
from aareport.valuation.opinion import OpinionTable, compare_carried
from aareport.valuation.premium import PremiumLiabilities, value_premium
from aareport.valuation.prior import Prior, compare_prior
from aareport.valuation.revalue import Steps, explain, stressed
from aareport.valuation.runoff import Runoff, value_runoff
from aareport.valuation.unearned import Unearned, project_premium

# The sections and stresses from which some results are calculated. They read nothing else but the date and units.
_DEPENDS_ON = {
    "assets": (["assets"], ["rate"]),
    "_projection": (["claims", "premium"], ["payment_delay", "unpaid_claims"]),
    "_unearned": (["claims", "premium"], ["payment_delay", "loss_ratio"]),
    "group": (["group"], ["rate", "terminations"]),
} | dict.fromkeys(
    ("discount", "claims", "premium", "duration", "mct"),
    (
        [name for name in Params.model_fields if name not in ("group", "ifrs17", "stress")],
        [name for name in Stress.model_fields if name != "terminations"],
    ),
)


class Valuation:
    """Each result is calculated when first asked for, and is None if the parameter set has no such section."""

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
        "opinion",
        "prior",
        "ifrs17_movement",
        "ifrs17_rate_risk",
        "controls",
    )

    def __init__(self, inputs: Inputs) -> None:
        self.inputs = inputs
        self.params = inputs.params
        self.calendar = calendar_of(inputs)
        self.unit = unit_label(self.params.amounts_in)

    def __repr__(self) -> str:
        return f"<Valuation of {self.params.company} at {self.params.valuation_date}>"

    def with_params(self, params: Params) -> "Valuation":
        """A valuation on other settings, which keeps the slow results whose own settings are the very same."""
        if params is self.params:
            return self
        other = Valuation(replace(self.inputs, params=params, prior=None))
        for name, (sections, stresses) in _DEPENDS_ON.items():
            same = [getattr(params, each) is getattr(self.params, each) for each in sections]
            same += [getattr(params.stress, each) == getattr(self.params.stress, each) for each in stresses]
            if all(same) and other.calendar == self.calendar:
                other.__dict__[name] = getattr(self, name)
        return other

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
    def assets(self) -> Portfolio | None:
        return (
            value_assets(self._context(), assets, stress=self.params.stress.rate)
            if (assets := self.params.assets)
            else None
        )

    @cached_property
    def discount(self) -> DiscountRates | None:
        if not (self.params.discount or self._projection or (self._unearned and self._unearned.needs_rates)):
            return None
        return derive_rates(
            self._context(),
            self.assets,
            self._projection,
            lambda: liability_payments(self._context(), self._projection, self._unearned),
            lambda rates: sum(self._revalue(rates).values()),
        )

    @property
    def _rates(self) -> Rates:
        assert self.discount is not None
        return self.discount.rates

    def _revalue(self, rates: Rates) -> dict[str, float]:
        """The net claim and premium liabilities at other rates."""
        found = {}
        if self._projection:
            found["claims"] = value_projection(self._context(), self._projection, rates).total("net")
        if self._unearned:
            found["premium"] = value_premium(self._context(), self._unearned, rates).total("net")
        return found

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
    def duration(self) -> Durations | None:
        if not (self.params.assets or self.params.duration or self.params.mct):
            return None
        return value_durations(self._context(), self.assets, self.claims, self.premium, self.discount, self._revalue)

    @cached_property
    def mct(self) -> Margins | None:
        if not (self.params.mct and self.duration):
            return None
        return value_mct(self._context(), self.params.mct, self.duration, self.claims, self.premium)

    @cached_property
    def group(self) -> GroupLiabilities | None:
        return value_group(self._context(), self.params.group) if self.params.group else None

    def _ifrs17(self, shift: float = 0.0) -> Ifrs17Liabilities:
        assert self.params.ifrs17 is not None
        return value_ifrs17(self._context(), self.params.ifrs17, self.claims, self.premium, shift)

    @cached_property
    def ifrs17(self) -> Ifrs17Liabilities | None:
        return self._ifrs17() if self.params.ifrs17 else None

    @cached_property
    def ifrs17_movement(self) -> Movement | None:
        if not (self.ifrs17 and self.ifrs17.incurred and self.prior):
            return None
        return roll_forward(self._context(), self, self.prior.valuation)

    @cached_property
    def ifrs17_rate_risk(self) -> RateRisk | None:
        return rate_risk(self._context(), self.ifrs17, self._ifrs17, self.mct) if self.ifrs17 else None

    @cached_property
    def headlines(self) -> dict[str, float]:
        return headlines(self)

    @cached_property
    def opinion(self) -> OpinionTable:
        return compare_carried(self._context(), self.claims, self.premium, self.group)

    @cached_property
    def prior(self) -> Prior | None:
        return compare_prior(self._context(), Valuation(self.inputs.prior)) if self.inputs.prior else None

    @cached_property
    def change(self) -> Steps | None:
        """From the prior year to this one."""
        return explain(self.prior.valuation, self, self.prior.headlines, self.headlines) if self.prior else None

    @cached_property
    def sensitivities(self) -> pd.DataFrame | None:
        return stressed(self) if self.params.sensitivities and self.headlines else None

    @property
    def has_changes(self) -> bool:
        return bool(self.headlines and (self.prior or self.params.sensitivities))

    @cached_property
    def controls(self) -> Controls:
        return check_controls(self._context(), self)

    @cached_property
    def findings(self) -> list[Finding]:
        """Every finding. Calculates every result, and raises one InputError with all the problems met."""
        problems, findings = Problems(), list[Finding]()
        for name in self.PARTS:
            with problems.gather():
                if part := getattr(self, name):
                    findings += part.findings
        problems.stop_if_any()
        return list(dict.fromkeys(findings))


def load(params: str | Path, overrides: Iterable[str] = ()) -> Valuation:
    """Reads and checks a parameter set. `overrides` are settings such as `discount.rate=4%`."""
    settings = list(overrides)
    return (not settings and take_over(Path(params))) or Valuation(read_inputs(params, settings))
