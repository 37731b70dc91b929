"""The unearned premium's undiscounted costs, and when they fall (Premium Liabilities, section 2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from aareport.claims.projection import Projection
from aareport.claims.settings import Claims
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.exhibits.summary import Summarised
from aareport.finance.arrays import filled
from aareport.premium import checks
from aareport.premium.earning import Earning, FutureClaims
from aareport.premium.earning_terms import read_earning
from aareport.premium.liabilities import Cells
from aareport.premium.loss_ratios import LossRatios, derive_loss_ratios, latest_reinsurance
from aareport.premium.payments import future_payments, pattern_lines
from aareport.premium.reinsurance_costs import CostPayments, cost_payments
from aareport.premium.settings import Premium
from aareport.premium.treaty_cover import UnexpiredCover, ceded_amounts, unexpired_cover
from aareport.reserving.programme import Programme
from aareport.words import say


@dataclass(frozen=True, eq=False)
class Unearned(Summarised):
    """All that is known of the premium liabilities before a discount rate is chosen."""

    section: Premium
    columns: Cells
    """The columns of `lines`, as arrays."""
    earning: dict[str, Earning]
    payments: dict[str, dict[str, FutureClaims]]
    """By line, then `net` and `gross`. A line with a given discount factor may have none."""
    reinsurance_payments: dict[str, CostPayments]
    """By line, where the cost of reinsurance is discounted."""
    loss_ratios: LossRatios
    reinsured: Mapping[str, str]
    """The lines that cede claims of the latest accident year, by `shares`, by `layers` or on `unknown` terms."""
    findings: list[Finding]
    cover: dict[str, UnexpiredCover] = field(default_factory=dict)
    """For each line that has treaties in `reinsurance`."""

    @cached_property
    def lines(self) -> pd.DataFrame:
        """By line: the inputs, the loss ratios used, and the undiscounted costs."""
        columns = {name: column for name, column in self.columns.items() if name != "line"}
        return pd.DataFrame(columns, index=self.index)

    @cached_property
    def index(self) -> pd.Index:
        """The lines' names."""
        return pd.Index(self.columns["line"], name="line", dtype=object)

    @property
    def costs(self) -> pd.Series:
        """Each line's costs other than claims."""
        lines = self.columns
        costs = lines["reinsurance_cost"] + lines["maintenance"] + lines["contingent_commission"]
        return pd.Series(costs, index=self.index)

    @property
    def pattern_lines(self) -> dict[str, str]:
        """For each line, the one whose payment pattern it takes."""
        return pattern_lines(self.columns)

    def net_payments(self, line: str) -> FutureClaims:
        """The payments of 1 of a line's net claims. It refuses a line that has only a discount factor."""
        if line not in self.payments:
            row = self.section.lines.frame.index[self.index.get_loc(line)]
            raise self.section.lines.error(f"{line} has no payment pattern; expected one for its cash flows", row)
        return self.payments[line]["net"]

    @property
    def needs_rates(self) -> bool:
        """Whether anything is discounted other than by a given factor."""
        discounts_costs = self.section.discount_maintenance or bool(self.reinsurance_payments)
        return discounts_costs or bool(np.isnan(self.columns["discount_factor"]).any())


def project_premium(
    context: Context,
    section: Premium,
    claims: Projection | Claims | None,
    known_lines: Sequence[str],
    stress: Mapping[str, float],
    delay: Mapping[str, float],
    programme: Programme,
) -> Unearned:
    """Each line's average accident date, loss ratios, undiscounted costs and payments.

    `claims` lends its patterns and ultimates; as settings, only its patterns. By line, `stress` is added to the
    loss ratios, and `delay` to the years until each payment.
    """
    names = section.lines.frame["line"].tolist()
    cover = {line: unexpired_cover(context.calendar, programme, line) for line in names if programme.of_line(line)}
    lines = _read_lines(section, cover)

    earning = read_earning(context, section, lines)
    if section.accident_date == "median":
        lines["accident_date"] = np.array([earning[line].median for line in names])
    else:
        lines["accident_date"] = np.array([earning[line].mean for line in names])

    developed = []
    if isinstance(claims, Projection):
        developed = claims.developed
    indicated = derive_loss_ratios(context, section, lines, developed)
    added_points = np.array([stress[line] for line in names])
    lines["loss_ratio"] = filled(lines["loss_ratio"], indicated.of("net", names)) + added_points
    lines["gross_loss_ratio"] = filled(lines["gross_loss_ratio"], indicated.of("gross", names)) + added_points
    message = "no value; expected a loss ratio, or net rows for {line} in `premium.experience`"
    section.lines.refuse(np.isnan(lines["loss_ratio"]), "loss_ratio", message)

    lines |= _undiscounted_costs(section, lines)
    checks.check_costs(context, section, lines)

    payments = future_payments(context, section, lines, claims=claims, known_lines=known_lines, delay=delay)
    reinsurance_payments = cost_payments(section.reinsurance_payments, lines)
    if not reinsurance_payments:
        context.unused(section, "premium", ["reinsurance_payments"], say("No line has a future cost of reinsurance."))
    return Unearned(
        section=section,
        columns=lines,
        earning=earning,
        payments=payments,
        reinsurance_payments=reinsurance_payments,
        loss_ratios=indicated,
        reinsured=latest_reinsurance(developed, context.calendar.year),
        findings=context.findings,
        cover=cover,
    )


def _read_lines(section: Premium, cover: Mapping[str, UnexpiredCover]) -> Cells:
    """The columns of `premium.lines`, checked, and with their defaults."""
    lines = section.lines.arrays(
        assumed_upr=0.0,
        ceded_upr=0.0,
        reinsurance_cost=0.0,
        alae_ratio=0.0,
        contingent_commission_ratio=0.0,
        unearned_commission=0.0,
        ceded_premium_tax=0.0,
        term_months=12,
    )
    for table in (section.experience, section.earning, section.seasons):
        if table:
            table.check_lines(lines["line"].tolist(), "is not in `premium.lines`")
    lines |= ceded_amounts(lines, cover, given=section.lines.frame.columns)
    checks.check_lines(section, lines)
    # The pool has repaid that tax, as a reinsurer pays a commission, and it is earned in the same way.
    lines["unearned_commission"] = lines["unearned_commission"] + lines["ceded_premium_tax"]
    lines["class"] = np.where(pd.isna(lines["class"]), lines["line"], lines["class"])
    return lines


def _undiscounted_costs(section: Premium, lines: Cells) -> Cells:
    """The unearned premium, and the losses, expenses and commissions that it will bear."""
    gross_upr = lines["direct_upr"] + lines["assumed_upr"]
    net_upr = gross_upr - lines["ceded_upr"]

    with_alae = 1 + lines["alae_ratio"]
    net_losses = (net_upr - lines["reinsurance_cost"]) * lines["loss_ratio"] * with_alae
    gross_loss_ratio = filled(lines["gross_loss_ratio"], lines["loss_ratio"])
    gross_losses = gross_upr * gross_loss_ratio * with_alae

    ulae_by_ratio = filled(lines["ulae_ratio"], 0.0) * gross_losses
    ulae = filled(lines["ulae"], ulae_by_ratio)

    maintenance_ratio = lines["maintenance_ratio"]
    expenses = section.maintenance
    if expenses:
        derived_ratio = expenses.share * expenses.general_expenses / expenses.earned_premium
        maintenance_ratio = filled(maintenance_ratio, derived_ratio)

    return {
        "gross_upr": gross_upr,
        "net_upr": net_upr,
        "losses": net_losses,
        "gross_losses": gross_losses,
        "ulae": ulae,
        "maintenance_ratio": maintenance_ratio,
        "maintenance": gross_upr * filled(maintenance_ratio, 0.0),
        "contingent_commission": gross_upr * lines["contingent_commission_ratio"],
    }
