# Example Insurance Company a year earlier, on the basis of IFRS 17. ifrs17.yaml names it as its prior year.
format: 1
extends: prior-year.yaml
basis: ifrs17
discount: null  # null removes a key of the file extended
margins: null
runoff: null
group: null
premium: {initial_dpae: null, margins: null, invested_share: null}
claims:
  external:
    - {line: Facility Association, valued_by: the pool's actuary, undiscounted: 2300, pv: 2120}
ifrs17:
  external_coverage:
    - {line: Facility Association, unearned_premium: 900, premiums_receivable: 600, acquisition_cash_flows: 90, loss_component: 0}
capital:  # last year's test, by its parts alone
  guideline: 2026
  given:
    available: 118600
    incurred_claims: 29350
    unexpired_coverage: 12100
    unregistered_reinsurance: 40
    catastrophe: 0
    interest_rate: 2750
    foreign_exchange: 600
    equity: 14100
    real_estate: 670
    other_market: 160
    credit: 5200
  premiums: {direct: 168650, assumed: 850, ceded: 5900, prior_gross: 163000}
