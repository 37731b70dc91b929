company: Test Insurance
valuation_date: 2025-12-31
discount:
  rate: 5%
margins: {claims_development: 10%, reinsurance: 0%, investment_return: 0%}
claims:
  unpaid: data/unpaid.csv
  patterns:
    - {line: Auto | QC, age: 12, cumulative_paid: 50%}
    - {line: Auto | QC, age: 24, cumulative_paid: 75%}
    - {line: Auto | QC, age: 36, cumulative_paid: 100%}
