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
