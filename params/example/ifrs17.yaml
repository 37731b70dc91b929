# Example Insurance Company's P&C business, on the basis of IFRS 17. Every assumption is illustrative.
format: 1
extends: params.yaml
basis: ifrs17
prior_year: ifrs17-prior-year.yaml
report:
  text: text-ifrs17

# What only the notes' basis needs. Keep `discount` and `margins` for a bridge from that basis.
discount: null
margins: null
runoff: null
group: null
mct: null
premium: {initial_dpae: null, margins: null, invested_share: null}
sensitivities:
  Terminations down 10%: null
  Unpaid claims up 5%: {unpaid_claims: 5%}
  Confidence level of 90%: {set: {ifrs17.risk_adjustment.confidence: 90%}}
  Shares down 20%: {equities: -20%}

claims:
  external:
    - {line: Facility Association, valued_by: the pool's actuary, undiscounted: 2450, pv: 2275, duration: 2.3}

ifrs17:
  portfolios:
    - {line: Personal auto, portfolio: Automobile}
    - {line: Motorcycles, portfolio: Automobile}
    - {line: Commercial auto, portfolio: Automobile}
    - {line: General liability, portfolio: Liability}
    - {line: Products liability, portfolio: Liability}
    - {line: Workers' compensation, portfolio: Workers' compensation}
    - {line: Facility Association, portfolio: Facility Association}
  external_coverage:  # as the pool's actuary valued it
    - {line: Facility Association, unearned_premium: 950, premiums_receivable: 620, acquisition_cash_flows: 95, loss_component: 0, future_claims: 790}
  external_movement:  # during 2025, from the same actuary
    - {line: Facility Association, new_years_pv: 900, finance_expense: 75}
  earned:  # during 2025; the premium comes from the triangles
    - {line: Personal auto, amortisation: 9822, ceded_commission: 371}
    - {line: Motorcycles, earned_premium: 0, amortisation: 0}  # within Personal auto's
    - {line: Facility Association, written_premium: 1900, amortisation: 190}
    - {line: Commercial auto, amortisation: 3340, ceded_commission: 163}
    - {line: General liability, amortisation: 10481, ceded_commission: 881}
    - {line: Products liability, amortisation: 1722, ceded_commission: 50}
    - {line: Workers' compensation, amortisation: 7640, ceded_commission: 707}
  cash:  # during 2025; README.md derives the premiums and the acquisition cash flows
    premiums_received: 179647
    acquisition_paid: 33850
    ulae_paid: 3700
    expenses_paid: 5200
    reinsurance_premiums_paid: 6453

books:
  balances:  # besides the holdings and the insurance contracts; README.md derives the cash
    - {item: cash, name: Bank accounts, amount: 15212}
    - {item: investments, name: Common shares, amount: 52000, type: common_shares}
    - {item: derivative_assets, name: Pay-fixed swap, amount: 120}
    - {item: property_equipment, name: Head office, amount: 6500, type: own_use_property}
    - {item: property_equipment, name: Equipment, amount: 1800, type: equipment}
    - {item: deferred_tax_assets, name: Deferred tax, amount: 2300, type: deferred_tax}
    - {item: intangibles, amount: 3800}
    - {item: provisions, amount: 1900}
    - {item: current_tax, amount: 750}
    - {item: subordinated_debt, name: Subordinated notes, amount: 10000, type: category_c, maturity_date: 2030-06-30}
    - {item: common_shares, amount: 45000}
    - {item: aoci, amount: 1450}
  period:  # during 2025
    investment_return: 11800
    other_income: 0
    general_expenses: 6400
    tax: 11673
    oci: 550
    dividends: 19000
    capital_issued: 0

capital:
  guideline: 2026
  internal_target: 190%
  tax_rate: 26.5%
  available:  # the rest comes from the balance sheet
    - {item: acquisition_cash_flows, amount: 1900}
  lines:
    - {line: Personal auto, class: Auto liability, share: 60%}
    - {line: Personal auto, class: Auto personal accident, share: 25%}
    - {line: Personal auto, class: Auto other, share: 15%}
    - {line: Motorcycles, class: Auto liability}
    - {line: Commercial auto, class: Auto liability}
    - {line: Facility Association, class: Auto liability}
  classes:  # the other lines are in the class Liability, as premium.lines says
    - {class: Auto liability, net_premiums: 54600}
    - {class: Auto personal accident, net_premiums: 14700}
    - {class: Auto other, net_premiums: 8800}
    - {class: Liability, net_premiums: 94600}
  reinsurers:  # the rest is with registered reinsurers
    - {name: Offshore reinsurer, status: unregistered, share: 15%, payable: 110}
  collateral:
    - {reinsurer: Offshore reinsurer, kind: deposit, amount: 1400, rating: AA, years: 3}
    - {reinsurer: Offshore reinsurer, kind: letter_of_credit, amount: 300, rating: AA-, years: 4}
  given: {catastrophe: 0}  # the company insures no property
  measure: effective
  derivatives:
    - {name: Pay-fixed swap, position: short, notional: 10000, gain_up: 340, gain_down: -360}
  currencies:
    - {currency: USD, assets: 9500, liabilities: 2400}
  ceded_currencies:
    - {reinsurer: Offshore reinsurer, currency: USD, assets: 120, liabilities: 100}
  assets:  # within the premiums receivable of ifrs17.contracts
    - {name: Overdue balances, type: overdue_receivables, amount: 870}
  off_balance:
    - {name: Annuities bought for claimants, type: structured_settlement, amount: 5200, rating: AA-}
    - {name: Pay-fixed swap, type: interest_rate_derivative, notional: 10000, rating: AA-, years: 3}
  premiums: {direct: 177300, assumed: 900, ceded: 5500, prior_gross: 169500}

answers:
  - code: capital.edition
    answer: "Illustrative: the test is shown on the edition that takes effect the next day."
  - code: runoff.material
    amount: -15898
    answer: "Illustrative: reported claims grew less than their factors foresaw."
  - code: ifrs17.runoff_variability
    subject: Personal auto
    amount: -6218
    answer: "Illustrative: the fall is in one direction, and points to caution in the earlier estimates more than to variability."
  - code: ifrs17.runoff_variability
    subject: Workers' compensation
    amount: -3802
    answer: "Illustrative: the coefficient is from paid claims alone, and is to be reviewed before the next valuation."
  - code: ifrs17.onerous
    subject: Products liability
    amount: 559
    answer: "Illustrative: a rate increase takes effect in July."

opinion:
  carried:
    lic: 163200
    lrc: 41835
    reinsurance_incurred: 8250
    reinsurance_coverage: 775
    direct_claims: null
    assumed_claims: null
    ceded_claims: null
    gross_upr: null
    net_upr: null
    premium_deficiency: null
    other_net_liabilities: null
    dpae: null
    unearned_commissions: null
    gross_group: null
    ceded_group: null
