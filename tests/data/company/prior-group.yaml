# Its group business a year earlier, as far as the roll-forward needs it. Every figure is made up.
company: Whole Test Insurance
valuation_date: 2024-12-31
amounts_in: 1000
basis: ifrs17
ifrs17: {curve: 3%}
group:
  lives_in: 1
  ltd:
    claimants: [{id: B, sex: M, birth_date: 1975-08-20, disability_date: 2023-02-01, end_age: 65, monthly_benefit: 2500}]
    terminations: [{duration_year: 1, annual_rate: 10%}]
    termination_margin: 10%
  reinsurance: [{benefit: ltd, type: coinsurance, share: 10%}]
  ibnr: {benefits: [{benefit: Life, method: factor, base: 550, factor: 9%, margin: 10%}]}
