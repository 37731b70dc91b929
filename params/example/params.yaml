# Example Insurance Company at this year-end: last year's parameter set, and what has changed since.
# The net triangles are real (see README.md). Every assumption is illustrative.
format: 1
extends: prior-year.yaml
valuation_date: 2025-12-31
prior_year: prior-year.yaml
materiality: 2500
report:
  status: draft
  text: text
  # notebooks: notebooks

discount:
  rate: portfolio  # or a rate such as 3.5%
  investment_expenses: 0.2%
  asset_classes: [term_deposits, bonds, mbs_abs]
  ceded_rate: risk_free
  government_curve: data/government-curve.csv
  matching: {reinvestment_rate: 2.75%, liquidation_rate: 4%}

claims:
  exclude:
    - line: Products liability
      accident_year: 2020
      age: 24
      measure: paid
      reason: "Illustrative: one large settlement, which is not expected to recur at that age."
  selections:
    - line: Products liability
      accident_year: 2023
      method: reported_bf
      weight: 60%
      reason: "Illustrative: too little is paid to rely on a paid method."
    - {line: Products liability, accident_year: 2023, method: reported_chain_ladder, weight: 40%}
  assumed: {Facility Association: 100%}
  earlier_ultimates: data/earlier-ultimates.csv
  external:
    - {line: Facility Association, valued_by: the pool's actuary, undiscounted: 2450, pv: 2260, pfad_claims: 226, pfad_investment: 26, duration: 2.3}

answers:
  - code: runoff.material
    subject: all
    amount: -22170
    answer: "Illustrative: the margins were released as expected, and reported claims grew less than their factors foresaw."
  - code: movements.group_acquired
    subject: waiver
    answer: "Illustrative: the example's prior year values only part of the group business."
  - code: group.ibnr_short
    subject: Disability
    amount: 1493
    answer: "Illustrative: the made-up census has more late claims than the loss ratio allows for. A company would review its lag."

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
      - {name: Liability excess 2023, premium: 3500, loss_ratio: 78%, lower: 60%, upper: 75%, swing: 5%, ifrs17_group: General liability}
    retro_rated:
      - {name: Large employers, side: direct, final_premium: 4150, settled: 4400, ifrs17_group: Workers' compensation}
    audit:
      - {name: Payroll audits, side: direct, final_premium: 12380, settled: 12100, ifrs17_group: Workers' compensation}
    reinstatement:
      - {name: Casualty clash layer, premium: 600, limit: 5000, layer_losses: 1500, rate: 100%, reinstatements: 1, settled: 60, ifrs17_group: General liability}
    profit_commission:
      - {name: Broker profit sharing, premium: 42000, loss_ratio: 57%, expense_ratio: 33%, share: 15%, settled: 0, ifrs17_group: Personal auto}
  events:
    - {event: A January ruling on a 2023 claim, informs: yes, retroactive: no, reported_as_after: no, amount: 350}
    - {event: A February ice storm, informs: no, retroactive: no, reported_as_after: no, amount: 1200}

assets:
  bonds: data/bonds.csv
  managed:
    - {name: Pooled mortgage fund, class: mortgages, market_value: 12500, duration: 3.1, measure: effective, flows_vary: yes, credit_type: other_mortgages}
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

ifrs17:
  curve: data/government-curve.csv
  contracts: data/contracts-2025.csv
  external:
    - {line: Facility Association, pv: 2275, risk_adjustment: 140}
  paid:  # during 2025; the other lines' payments are in their triangles
    - {line: Facility Association, new_years: 600, earlier_years: 850}

group:
  ltd:
    claimants: data/claimants-synthetic-2025.csv
  study: {claims: data/claim-history-synthetic.csv, start: 2021-01-01}  # `termination_factor: study` would adopt it
  waiver:
    claimants: data/waiver-synthetic.csv
    deaths:
      - {duration_year: 1, annual_rate: 5%}
      - {duration_year: 2, annual_rate: 3.5%}
      - {duration_year: 3, annual_rate: 2%}
    recoveries: data/terminations-illustrative.csv
    recovery_factor: 80%
    death_margin: 10%
    recovery_margin: 10%
  survivors: {lives: data/survivors-synthetic.csv, mortality: data/mortality-illustrative.csv, mortality_margin: 7.5%}
  paid_up: {lives: data/paid-up-synthetic.csv, mortality: data/mortality-illustrative.csv, mortality_margin: 10%}
  creditor: {lives: data/creditor-synthetic.csv, mortality: data/mortality-illustrative.csv, mortality_margin: 15%, lapse_rate: 10%}
  due: {Life: 340, Disability: 110}
  struck_on: {rate: 4%, termination_factor: 100%, inflation: 2%}  # behind the long-term IBNR and the prices
  ibnr:
    claims: data/health-claims-synthetic.csv
    benefits:
      - {benefit: Life, method: factor, base: 6200, factor: 9%, margin: 10%, hold_harmless: 0, long_term: no, health: no}
      - {benefit: Disability, method: loss_ratio, monthly_premium: 920, loss_ratio: 82%, elimination_months: 4, lag_months: 1.5, margin: 10%, hold_harmless: 0, long_term: yes, health: yes}
      - {benefit: Medical, method: lag, credible_completion: 50%, monthly_premium: 1750, loss_ratio: 83%, margin: 5%, hold_harmless: 20%, long_term: no, health: yes}
      - {benefit: Dental, method: lag, margin: 5%, hold_harmless: 20%, long_term: no, health: yes}
  future:
    - {name: Medical and dental, method: unearned_premium, renewal_date: 2026-03-01, committed: yes, monthly_premium: 2500, unearned_premium: 600, loss_ratio: 83%, expense_ratio: 11%, margin: 5%}
    - {name: Disability, method: benefit_factor, renewal_date: 2026-07-01, committed: no, guarantee_end: 2027-06-30, monthly_premium: 920, unearned_premium: 200, loss_ratio: 85%, expense_ratio: 11%, margin: 7.5%, pricing_rate: 4.25%}
  refunds:
    policies: data/refund-policies.csv
  deposits:
    - {name: Demand accounts, balance: 1250}
    - {name: Guaranteed accounts, balance: 600, guaranteed_rate: 4.5%, guarantee_years: 3}
  aso:
    - {name: Contract 201, monthly_charge: 42, monthly_expense: 41.5, months: 30, margin: 5%}
  stop_loss:
    - {name: Contract 201, claim_count: 120, severity: 9, cv: 2.5, individual_attachment: 75, aggregate_attachment: 1200, premium: 105, margin: 15%}
  dac:
    - {name: Association plans, balance: 420, annual_margin: 130, years: 5, persistency: 90%}
  reinsurance:
    - {benefit: ltd, type: excess, retention: 4000}
    - {benefit: ltd, type: coinsurance, share: 10%}
    - {benefit: waiver, type: modified_coinsurance, share: 25%}
  calm:
    borrowing_spread: 1%
    scenarios:  # illustrative: not those that standards of practice prescribe
      - {name: Level at 3%, type: level, rate: 3%}
      - {name: Up 1%, type: shifted, change: 1%}
      - {name: Graded down, type: graded, rate: 2%, years: 10}
      - {name: Graded up, type: graded, rate: 7%, years: 10}
      - {name: Cycle, type: cyclic, change: -2%, years: 12}
    assets:
      bonds:
        - {name: Provincial 2028, maturity_date: 2028-06-02, coupon_rate: 3.4%, frequency: 2, par: 30000, market_value: 30000}
        - {name: Corporate 2031, maturity_date: 2031-03-15, coupon_rate: 4.1%, frequency: 2, par: 24000, market_value: 24050}
        - {name: Provincial 2036, maturity_date: 2036-06-02, coupon_rate: 4.0%, frequency: 2, par: 14000, market_value: 13900}
        - {name: Corporate 2044, maturity_date: 2044-11-15, coupon_rate: 4.6%, frequency: 2, par: 7000, market_value: 7040}
  adequacy: {opening_claimants: data/claimants-synthetic-2024.csv, payments: data/payments-synthetic.csv}
  checks: {largest_benefit: 12000}
  tax: {}

opinion:
  carried:
    direct_claims: 166100
    assumed_claims: 2520
    ceded_claims: 8590
    gross_upr: 77000
    net_upr: 74580
    premium_deficiency: 0
    other_net_liabilities: 895
    dpae: 15400
    unearned_commissions: 604
    gross_group: 108900
    ceded_group: 12890

controls:
  ledger:
    - {table: claims.triangles, column: paid, basis: net, amount: 665262}
    - {table: premium.lines, column: direct_upr, amount: 76600}
    - {table: assets.bonds, column: market_value, amount: 242890}

sensitivities:
  Rates up 1%: {rate: 1%}
  Rates down 1%: {rate: -1%}
  Claims paid six months later: {payment_delay: 0.5}
  Loss ratios up 5 points: {loss_ratio: 5%}
  Terminations down 10%: {terminations: -10%}
