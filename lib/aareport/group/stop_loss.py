"""The simulated cost of stop loss cover (Group Life and Health, section 10)."""

import numpy as np

from aareport.finance import Floats
from aareport.finance.dates import Ints

_CLAIMS_AT_ONCE = 2e6


def stop_loss_costs(
    count: float, severity: float, cv: float, individual: float, aggregate: float, trials: int, rng: np.random.Generator
) -> Floats:
    """Each trial's individual and aggregate cost, for a Poisson number of lognormal claims (section 10).

    The aggregate attachment applies to what is left under the individual one. Either may be infinite.
    """
    log_variance = np.log1p(cv**2)
    log_mean = np.log(severity) - log_variance / 2
    trials_at_once = max(int(_CLAIMS_AT_ONCE / max(count, 1)), 1)
    costs = []
    for trials_done in range(0, trials, trials_at_once):
        claim_counts = rng.poisson(count, min(trials_at_once, trials - trials_done))
        sizes = _lognormal(rng, log_mean, np.sqrt(log_variance), claim_counts.sum())
        individual_cost, retained = _split_at_attachment(sizes, claim_counts, individual)
        aggregate_cost = np.maximum(retained - aggregate, 0)
        costs.append(np.column_stack([individual_cost, aggregate_cost]))
    return np.concatenate(costs)


def _lognormal(rng: np.random.Generator, log_mean: float, log_deviation: float, count: int) -> Floats:
    """The draws of `rng.lognormal`, which is slower because it takes one exponential at a time."""
    logs = rng.standard_normal(count)
    logs *= log_deviation
    logs += log_mean
    return np.exp(logs, out=logs)


def _split_at_attachment(sizes: Floats, claim_counts: Ints, attachment: float) -> tuple[Floats, Floats]:
    """For each trial, the sum of its claims' parts above the attachment, and the sum of the rest. Overwrites `sizes`.

    In `sizes`, each trial's claims follow those of the trial before.
    """
    ends = np.cumsum(claim_counts)
    starts = ends - claim_counts
    large_claims = np.flatnonzero(sizes > attachment)
    their_trials = np.searchsorted(ends, large_claims, "right")
    above = np.bincount(their_trials, weights=sizes[large_claims] - attachment, minlength=len(claim_counts))

    sizes[large_claims] = attachment
    has_claims = claim_counts > 0
    retained = np.zeros(len(claim_counts))
    retained[has_claims] = np.add.reduceat(sizes, starts[has_claims])
    return above.astype(float), retained
