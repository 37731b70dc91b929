# Example Insurance Company at this year-end: last year's parameter set, and what has changed since.
# The net triangles are real (see README.md). Every assumption is illustrative.
format: 1
extends: prior-year.yaml
valuation_date: 2025-12-31
report:
  title: Appointed Actuary’s Report
  # notebooks: notebooks

discount:
  rate: portfolio  # or a rate such as 3.5%
  investment_expenses: 0.2%
  asset_classes: [term_deposits, bonds, mbs_abs]
  ceded_rate: risk_free
  government_curve: data/government-curve.csv
  matching: {reinvestment_rate: 2.75%, liquidation_rate: 4%}

claims:
  method:
    2023-2024: null  # null removes a key of the file extended
    2024-2025: reported_bf
  external:
    - {line: Facility Association, valued_by: the pool's actuary, undiscounted: 2450, pv: 2260, pfad_claims: 226, pfad_investment: 26, duration: 2.3}

runoff:
  prior_rate: 3.75%
  prior_ceded_rate: 3.25%
  allocation:  # gives the yield for 2025; each pair is opening, then closing
    investment_income: 10400
    invested_assets: [268000, 279000]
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

assets:
  bonds: data/bonds.csv
  managed:
    - {name: Pooled mortgage fund, class: mortgages, market_value: 12500, duration: 3.1, measure: effective, flows_vary: yes}
  calls: {volatility: 0.8%, mean_reversion: 3%}

duration:
  structured_settlements:
    - {name: Structured settlements, line: Personal auto, annual_payment: 90, years: 25, indexation: 2%}

mct:  # take the shock and the factors from the guideline in force
  shock: 1.25%
  measure: effective
  prior_measure: effective
  derivatives:
    - {name: Pay-fixed swap, position: short, notional: 10000, gain_up: 340, gain_down: -360}
  classes: {Facility Association: Automobile}
  insurance_risk:
    - {class: Automobile, claims_factor: 10%, premium_factor: 15%, written_premium: 77400}
    - {class: Liability, claims_factor: 25%, premium_factor: 30%, written_premium: 92700}
