# A small P&C project on the basis of IFRS 17. Every figure is illustrative: replace each with your own.
format: 1
company: Your Insurance Company
valuation_date: 2025-12-31
amounts_in: 1000
basis: ifrs17
# prior_year: last-year.yaml  # with ifrs17.cash below, it gives the reconciliations
report:
  status: draft
  text: text
  # notebooks: notebooks

claims:
  triangles: {file: data/paid.csv, layout: wide, amounts: cumulative, line: Auto}
  # Or fill in a sheet of the workbook:
  # triangles: "inputs.xlsx#Triangles"
  tail: 1.01  # development after the last age
  ulae: 4%

premium:
  lines:
    - {line: Auto, direct_upr: 5000, loss_ratio: 68%, ulae_ratio: 4%, maintenance_ratio: 3%}

ifrs17:
  curve:
    - {term: 1, spot_rate: 2.8%}
    - {term: 5, spot_rate: 3.1%}
    - {term: 10, spot_rate: 3.4%}
  illiquidity_premium: 0.5%
  risk_adjustment: {method: quantile, confidence: 75%, cv: 10%}
  contracts:
    - {line: Auto, premiums_receivable: 1400, acquisition_cash_flows: 900}
  # cash: {premiums_received: 10100, acquisition_paid: 1850}
  # earned: [{line: Auto, earned_premium: 10000, amortisation: 1800}]  # without it, these are unchecked remainders

# For the whole balance sheet, take the # from these lines. Retained earnings are what is left.
# opinion:
#   carried: {lic: 8100, lrc: 2700}  # the books' tax was struck on these
# books:
#   tax_rate: 26.5%
#   balances:
#     - {item: cash, amount: 4500}
#     - {item: investments, name: Provincial bonds, amount: 12000, type: government, duration: 2.5}
#     - {item: provisions, amount: 300}
#     - {item: common_shares, amount: 3000}

# For the capital test, take the # from these lines too. It finds the equity and the assets on the balance sheet.
# capital:
#   guideline: 2026
#   available:
#     - {item: acquisition_cash_flows, amount: 100}
#   lines: [{line: Auto, class: Auto liability}]
#   classes: [{class: Auto liability, net_premiums: 10100}]
#   measure: modified
#   premiums: {direct: 10100, assumed: 0, ceded: 0, prior_gross: 9600}
#   given: {catastrophe: 0, foreign_exchange: 0}

sensitivities:
  Rates up 0.5%: {rate: 0.5%}
  Rates down 0.5%: {rate: -0.5%}
  Unpaid claims up 5%: {unpaid_claims: 5%}
