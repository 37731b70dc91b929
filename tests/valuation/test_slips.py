"""Slips made by machine in every number of the examples. `pytest -s` prints the counts that docs/checks.md gives."""

from collections import Counter

import pytest

import aareport
from aareport.movements.lives import move_lives
from aareport.valuation.parameters.schema import given_at
from aareport.valuation.reasonableness import check_reasonableness
from slips import names, outcome, slips_of
from support import ROOT

# The IFRS 17 example extends the first, so only the sections that it adds or rewrites are tried again.
EXAMPLES = {
    "example/params.yaml": ("",),
    "example/ifrs17.yaml": ("claims.triangles", "claims.external", "ifrs17.", "books.", "capital."),
    "pc/params.yaml": ("",),
    "ifrs17/params.yaml": ("",),
    "group/params.yaml": ("",),
}


def prior_year_has(v, slip):
    """Whether the prior year gives that very input: the setting, or the column with the same rows."""
    prior = v.inputs.prior and given_at(v.inputs.prior.params, slip.key)
    now = given_at(v.params, slip.key)
    if prior is None or not hasattr(now, "frame"):
        return prior is not None
    column = slip.place.split()[0]
    key = [name for name in now.spec.key if name in now.frame]
    rows = now.frame.dropna(subset=column).merge(prior.frame, on=key, how="left", suffixes=("_now", ""))
    return column in prior.frame and rows[column].notna().all()


def is_named_next_year(unslipped, slipped, slip):
    """Whether the slip is found once the prior valuation has the right value."""
    findings = check_reasonableness(slipped._context(), slipped, unslipped).findings
    if any(names(finding, slip.key) for finding in findings):
        return True
    if not slipped._lives:
        return False
    limits = {"benefit_ratio": slipped.params.checks.benefit_ratio, "date_change": 31}
    moved = move_lives(slipped._context(), unslipped._lives, slipped._lives, **limits)
    return any(finding.code == "group.lives_other_benefit" for finding in moved.findings)


@pytest.mark.parametrize("example", EXAMPLES)
def test_a_slip_that_moves_a_headline_is_refused_or_named(example, tmp_path):
    v = aareport.load(ROOT / "params" / example)
    assert not [finding for finding in v.findings if finding.code.startswith("check.")]
    counts = Counter()
    missed = []
    for slip in slips_of(v):
        if not slip.key.startswith(EXAMPLES[example]):
            continue
        result, _, slipped = outcome(v, slip, tmp_path)
        if result == "silent" and not prior_year_has(v, slip) and is_named_next_year(v, slipped, slip):
            result = "named only with a prior value"
        if result == "silent":
            missed.append(str(slip))
        counts[result] += 1
    print(example, dict(counts))
    assert not missed
    assert counts["refused"] > 0 < counts["named"]
