# A whole balance sheet in which every number has an effect. Every figure is made up.
{tax_rate: 25%, struck_on: {lic: 3000, lrc: 900, reinsurance_incurred: 300, reinsurance_coverage: 40},
balances: [{item: investments, name: Loan, type: long_term, amount: 9000, rating: BBB, years: 5, duration: 4, fair_value: 8800, covered: 100, cover_rating: AA},
{item: goodwill, amount: 50, tax_set_off: 5}, {item: common_shares, amount: 3000}]}
