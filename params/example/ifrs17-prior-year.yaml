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
opinion:
  carried: {lic: 164900, lrc: 39860, reinsurance_incurred: 9530, reinsurance_coverage: 1125}
books:
  balances:  # that year lists no holdings, so all its investments are here
    - {item: cash, name: Bank accounts, amount: 12600}
    - {item: accrued_income, amount: 1090}
    - {item: investments, name: Bonds and funds, amount: 247000, type: long_term}
    - {item: investments, name: Common shares, amount: 47000, type: common_shares}
    - {item: property_equipment, name: Head office, amount: 6700, type: own_use_property}
    - {item: property_equipment, name: Equipment, amount: 1600, type: equipment}
    - {item: deferred_tax_assets, name: Deferred tax, amount: 2300, type: deferred_tax}
    - {item: intangibles, amount: 4100}
    - {item: provisions, amount: 1800}
    - {item: current_tax, amount: 600}
    - {item: subordinated_debt, name: Subordinated notes, amount: 10000, type: category_c, maturity_date: 2030-06-30}
    - {item: common_shares, amount: 45000}
    - {item: aoci, amount: 900}
capital:  # last year's test, with its margins as amounts
  guideline: 2026
  tax_rate: 26.5%
  available:
    - {item: acquisition_cash_flows, amount: 1800}
    - {item: unregistered_reinsurance, amount: 0}
  given:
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
