# Example Insurance Company at this year-end: last year's parameter set, and what has changed since.
# The net triangles are real (see README.md). Every assumption is illustrative.
format: 1
extends: prior-year.yaml
valuation_date: 2025-12-31
report:
  title: Appointed Actuary’s Report
  # notebooks: notebooks

discount:
  rate: 3.5%
  ceded_rate: 3%

claims:
  method:
    2023-2024: null  # null removes a key of the file extended
    2024-2025: reported_bf
  external:
    - {line: Facility Association, valued_by: the pool's actuary, undiscounted: 2450, pv: 2260, pfad_claims: 226, pfad_investment: 26}

runoff:
  prior_rate: 3.75%
  prior_ceded_rate: 3.25%
  allocation:  # gives the yield for 2025; each pair is opening, then closing
    investment_income: 10400
    invested_assets: [268000, 291000]
    net_unearned_premium: [71695, 74580]
    gross_dpac: [14700, 15400]
    premium_deficiency: [0, 0]
    unearned_commissions: [634, 604]
    receivables: [9800, 10200]
    instalment_premiums: [11160, 11760]

premium:
  lines: data/premium-2025.csv
  experience: data/experience.csv  # premiums and ultimates come from the triangles
  initial_dpae: 15400
  maintenance: {general_expenses: 15700, earned_premium: 176007}
  other:
    swing_rated:
      - {name: Liability excess 2023, premium: 3500, loss_ratio: 78%, lower: 60%, upper: 75%, swing: 5%}
    retro_rated:
      - {name: Large employers, side: direct, final_premium: 4150, settled: 4400}
    audit:
      - {name: Payroll audits, side: direct, final_premium: 12380, settled: 12100}
    reinstatement:
      - {name: Casualty clash layer, premium: 600, limit: 5000, layer_losses: 1500, rate: 100%, reinstatements: 1, settled: 60}
    profit_commission:
      - {name: Broker profit sharing, premium: 42000, loss_ratio: 57%, expense_ratio: 33%, share: 15%, settled: 0}
  events:
    - {event: A January ruling on a 2023 claim, informs: yes, retroactive: no, reported_as_after: no, amount: 350}
    - {event: A February ice storm, informs: no, retroactive: no, reported_as_after: no, amount: 1200}
