"""Checks for the slips that change an answer many times over. docs/checks.md lists them."""

from dataclasses import dataclass

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.reserving.experience import History
from aareport.valuation.parameters.settings import Params
from aareport.valuation.reasonableness import (
    balances,
    claims,
    factors,
    holdings,
    lives,
    prior_inputs,
    prior_year,
    ranges,
    treaties,
    triangles,
    units,
)
from aareport.valuation.reasonableness.numbers import numbers_of
from aareport.valuation.reasonableness.yardsticks import Yardsticks
from aareport.valuation.subjects import Subjects


@dataclass(frozen=True, eq=False)
class Reasonableness:
    """What the checks found. They refuse nothing, since each thing that they find can also be true."""

    findings: list[Finding]


def check_reasonableness(context: Context, v: Subjects, prior: Subjects | None) -> Reasonableness:
    """Compares inputs with usual ranges, with one another, and with the prior valuation."""
    given = list(numbers_of(v.params))
    yardsticks = Yardsticks(v)
    claims.check_claims(context, v)
    units.check_units(context, v, yardsticks)
    lives.check_censuses(context, v)
    ranges.check_ranges(context, v, given, yardsticks)
    units.check_common_cause(context, v)
    factors.check_factors(context, v)
    treaties.check_treaties(context, v)
    balances.check_balances(context, v)
    holdings.check_holdings(context, v)
    if prior:
        treaties.check_against_prior_treaties(context, v, prior)
        prior_year.check_against_prior(context, v, prior)
        prior_inputs.check_prior_inputs(context, v, prior, given, yardsticks)
    return Reasonableness(context.findings)


def likely_slips(context: Context, params: Params, history: History | None) -> list[Finding]:
    """The findings of the checks on the triangles, which need no valuation and so may explain a refusal."""
    experience = []
    if history:
        experience = history.experience
    triangles.check_triangles(context, params, experience)
    return context.findings
