"""Generated from the schema: no number that a user can give is dropped in silence, and each judgement is printed."""

import copy
import csv
import re
import shutil
from functools import cache

import pytest
from ruamel.yaml import YAML

import aareport
from aareport.capital.items import PARTS
from aareport.chapters.outline import all_blocks
from aareport.inputs.kinds import Numeric
from aareport.inputs.numbers import parse_number
from aareport.pipeline.results import figures_of
from aareport.valuation.parameters.schema import about, reader_of, section_of
from aareport.valuation.parameters.settings import Params
from aareport.valuation.parameters.values import given_values
from reserving import stated
from support import ROOT, flow
from valuation.life_variants import LIFE_ALIKE, LIFE_VARIANTS

COMPANY = ROOT / "tests" / "data" / "company"
CALLABLE = "{name: C, maturity_date: 2029-12-31, coupon_rate: 4%, frequency: 1, par: 5000, market_value: 4990, call_date: 2027-12-31, call_price: 100%}"  # noqa: E501
ONLY_CLAIMS = ("mct=null", "ifrs17=null", "premium=null", "duration=null", "runoff=null", "discount={rate: 3%}")
RESERVING = (COMPANY / "reserving.yaml").read_text(encoding="utf-8").partition("\n")[2].replace("\n", " ")


def _by_year(cells):
    return f"[{', '.join(f'{{line: Auto, accident_year: {year}, {cells}}}' for year in range(2023, 2026))}]"


# Settings that exclude the company's own, each with the overrides that put it to use. The longest key that fits wins.
POOL_COVERAGE = "ifrs17.external_coverage=[{line: Pool, unearned_premium: 50, premiums_receivable: 5, acquisition_cash_flows: 4, loss_component: 3, future_claims: 4500}]"  # noqa: E501
GENERAL_MODEL = "pv: 50, risk_adjustment: 4, csm: 9, loss_component: 3, reinsurance: 5"
WARRANTY = f"ifrs17.external_coverage=[{{line: Warranty, {GENERAL_MODEL}}}]"
COHORTS = "ifrs17.cohorts=[{{line: Home, year: 2024, share: {}%, relative_loss_ratio: 50%}}, {{line: Home, year: 2025, share: {}%, relative_loss_ratio: 100%}}]"  # noqa: E501
VARIANTS = {
    "assets.calls": [f"assets.bonds=[{CALLABLE}]", "assets.calls={volatility: 1%, mean_reversion: 3%, shift: 0.25%}"],
    "assets.bonds.call_price": [f"assets.bonds=[{CALLABLE}]", "assets.calls={volatility: 1%, mean_reversion: 3%}"],
    "assets.managed": [
        "discount={rate: portfolio, portfolio: {method: weighted}}",
        "assets.managed=[{name: F, market_value: 900, book_value: 880, duration: 3, measure: effective, yield: 4%, compounding: 2}]",  # noqa: E501
    ],
    "assets.other": [
        "discount={rate: portfolio}",
        "assets.bonds=[{name: B, maturity_date: 2028-12-31, coupon_rate: 4%, frequency: 1, par: 900, market_value: 900}]",  # noqa: E501
        "assets.other=[{name: R, book_value: 500, yield: 1%}, {name: S, book_value: 9000, yield: 2%}]",
    ],
    **dict.fromkeys(
        ("assets.cash_flows", "assets.book_value"),
        (
            "mct=null",
            "discount={rate: portfolio}",
            "assets={book_value: 9000, cash_flows: [{calendar_year: 2026, amount: 9300}]}",
        ),
    ),
    **dict.fromkeys(("discount.rate", "discount.ceded_rate"), ("discount={rate: 3%, ceded_rate: 2%}",)),
    **dict.fromkeys(
        ("discount.default_losses", "discount.equities", "discount.instalments"),
        (
            "discount.default_losses=0.1%",
            "discount.equities=[{name: E, market_value: 300, book_value: 280, dividend_yield: 3%, growth: 3%, years: 5}]",  # noqa: E501
            "discount.instalments=[{month: 3, amount: 100}]",
            "premium.invested_share=null",
        ),
    ),
    "duration.structured_settlements.accident_year": [
        "duration.structured_settlements=[{name: A, line: Auto, accident_year: 2024, annual_payment: 5, years: 20}]"
    ],
    "discount.matching.renewals": [
        "discount.matching.renewals=[{line: Auto, premium: 900, retention: 85%, loss_ratio: 65%, expense_ratio: 30%, years: 2}]"  # noqa: E501
    ],
    "assets.bonds.prepayment_rate": [
        "assets.bonds=[{name: P, type: amortising, maturity_date: 2030-12-31, coupon_rate: 4%, frequency: 12, par: 9000, market_value: 9100, prepayment_rate: 5%}]"  # noqa: E501
    ],
    "premium.lines.ceded_premium_tax": [
        "premium={lines: [{line: Auto, direct_upr: 900, ceded_upr: 90, loss_ratio: 70%, ceded_premium_tax: 3}]}",
        *("ifrs17=null", "mct=null"),
    ],
    "premium.reinsurance_payments": ["premium.reinsurance_payments=[{month: 3, share: 40%}, {month: 9, share: 60%}]"],
    "discount.matching.liabilities": [
        "discount.matching.liabilities=[{calendar_year: 2026, claims: 900, premium: 400}]"
    ],
    "claims.unpaid.ceded": [
        "claims.unpaid=[{line: Home, accident_year: 2025, gross: 500, ceded: 100}]",
        "claims.schedule=null",
        "mct=null",
    ],
    "claims.triangles.earned_premium": [
        "claims={triangles: [{line: Auto, accident_year: 2025, age: 12, paid: 400, earned_premium: 1800}], tail: 2}",
        *("mct=null", "ifrs17=null", "premium=null", "duration=null", "runoff=null"),
    ],
    "claims.": [f"claims={RESERVING}", *ONLY_CLAIMS],
    "claims.adjustments.rate_change": [
        f"claims={RESERVING}",
        *ONLY_CLAIMS,
        f"claims.adjustments={_by_year('rate_change: 2%')}",
    ],
    **dict.fromkeys(  # one of three counts cannot move alone
        ("claims.counts.reported_count", "claims.counts.closed_count"),
        ("claims=" + re.sub(r", open_count: \d+", "", RESERVING), *ONLY_CLAIMS),
    ),
    "claims.derived_loss_ratio.trend": [f"claims={RESERVING}", *ONLY_CLAIMS, "claims.adjustments=null"],
    "claims.ulae_history.incurred": [
        *(f"claims={RESERVING}", *ONLY_CLAIMS),
        "claims.ulae_history=[{calendar_year: 2025, paid_ulae: 50, paid: 900, incurred: 1000}]",
    ],
    "ifrs17.contracts.treaty_months": [
        "ifrs17.contracts=[{line: Home, premiums_receivable: 0, acquisition_cash_flows: 0, treaty_months: 24}, {line: Auto, premiums_receivable: 0, acquisition_cash_flows: 0}]"  # noqa: E501
    ],
    "claims.triangles.case": [
        "claims={triangles: [{line: Auto, accident_year: 2025, age: 12, paid: 400, case: 300}], tail: 2}",
        *ONLY_CLAIMS,
    ],
    "assets.bonds.price": [
        "assets.bonds=[{name: B, maturity_date: 2028-12-31, coupon_rate: 4%, frequency: 1, par: 9000, price: 99}]"
    ],
    **{
        f"books.trial_balance.{column}": [
            f"books.trial_balance=[{{account: 1, {debit}: 5}}, {{account: 2, {credit}}}]",
            "books.accounts=[{account: 1, item: cash}, {account: 2, item: provisions}]",
        ]
        for column, debit, credit in (("", "debit", "debit: 0, credit: 5"), ("amount", "amount", "amount: -5"))
    },
    "books.drivers": [
        "books.allocations=[{amount: discount, basis: net}]",
        "books.drivers=[{line: default, part: ON, driver: 2}, {line: default, part: QC, driver: 1}]",
    ],
    "claims.tail": ["claims.tail=1.05", "claims.tail_horizon=null"],
    "runoff.prior_": [
        "runoff.history=[{line: Home, basis: gross, accident_year: 2024, calendar_year: 2024, liability: 600, undiscounted: 580, pv: 550}, {line: Home, basis: gross, accident_year: 2024, calendar_year: 2025, paid: 300}]",  # noqa: E501
        "claims.unpaid=[{line: Home, accident_year: 2024, gross: 500, net: 400}]",
        *("claims.schedule=null", "mct=null", "runoff.allocation=null", "runoff.yields={2025: 3%}"),
    ],
    "premium.other.swing_rated.lower": [
        "premium.other.swing_rated=[{name: S, premium: 100, loss_ratio: 50%, lower: 60%, upper: 75%, swing: 5%}]"
    ],
    "group.ltd.terminations.monthly_rate": ["group.ltd.terminations=[{duration_month: 1, monthly_rate: 1%}]"],
    "group.waiver.claimants.elimination_months": [
        "group.waiver.deaths=[{duration_month: 1, monthly_rate: 0.3%}, {duration_month: 40, monthly_rate: 1%, elimination_months: 6}]"  # noqa: E501
    ],
    "runoff.yields": ["runoff.allocation=null", "runoff.yields={2025: 3%}"],
    "runoff.history.new_": [
        "runoff={years: policy, yields: {2025: 3%}, history: [{accident_year: 2024, calendar_year: 2024, liability: 600, undiscounted: 580, pv: 550}, {accident_year: 2024, calendar_year: 2025, paid: 500, liability: 700, undiscounted: 680, pv: 650, new_paid: 200, new_liability: 400, new_undiscounted: 390, new_pv: 370}]}"  # noqa: E501
    ],
    **dict.fromkeys(
        ("premium.lines.discount_factor", "premium.lines.gross_discount_factor"),
        (
            "premium={lines: [{line: Auto, direct_upr: 900, ceded_upr: 90, loss_ratio: 70%, discount_factor: 0.9, discount_factor_with_margin: 0.99, gross_discount_factor: 0.91}]}",  # noqa: E501
            "ifrs17=null",
            "discount={rate: 3%}",
            "mct=null",
        ),
    ),
    **dict.fromkeys(
        ("ifrs17.risk_adjustment.simulations", "ifrs17.risk_adjustment.seed"),
        (
            "ifrs17.risk_adjustment={method: quantile, confidence: 80%, correlation: 0, distribution: bootstrap, cv: {default: 10%, Auto: triangle}, simulations: 1000, seed: 1}",  # noqa: E501
        ),
    ),
    "ifrs17.risk_adjustment.capital.": [
        "ifrs17.risk_adjustment={method: cost_of_capital, cost_rate: 6%, ceded_method: gross_less_net}",
        "ifrs17.risk_adjustment.coverage_margin=5%",
        "ifrs17.risk_adjustment.capital=[{year: 1, capital: 900, net_capital: 700}]",
    ],
    "ifrs17.risk_adjustment.net_capital_ratio": [
        "ifrs17.risk_adjustment={method: cost_of_capital, capital_ratio: 30%, cost_rate: 6%}",
        *("ifrs17.risk_adjustment.ceded_method=gross_less_net", "ifrs17.risk_adjustment.net_capital_ratio=25%"),
    ],
    "ifrs17.risk_adjustment.net_margin": [
        "ifrs17.risk_adjustment={method: margin, margin: 6%, ceded_method: gross_less_net, net_margin: 5%}"
    ],
    "ifrs17.risk_adjustment.net_cv": ["ifrs17.risk_adjustment.net_cv=8%"],
    "ifrs17.risk_adjustment.margin": ["ifrs17.risk_adjustment={method: margin, margin: 6%}"],
    **dict.fromkeys(
        ("ifrs17.risk_adjustment.capital_ratio", "ifrs17.risk_adjustment.cost_rate"),
        ("ifrs17.risk_adjustment={method: cost_of_capital, capital_ratio: 30%, cost_rate: 6%}",),
    ),
    **dict.fromkeys(
        ("ifrs17.paid.", "ifrs17.cash"),
        (
            "prior_year=prior.yaml",
            "runoff=null",
            "ifrs17.paid=[{line: Home, new_years: 600, earlier_years: 100, ceded_new_years: 50, ceded_earlier_years: 9}]",  # noqa: E501
            "ifrs17.cash={premiums_received: 3300, acquisition_paid: 300, ulae_paid: 40, expenses_paid: 90, investment_components: 10, reinsurance_premiums_paid: 250, recoveries_received: 200}",  # noqa: E501
        ),
    ),
    "ifrs17.external_movement": [
        *("prior_year=prior.yaml", "runoff=null"),
        "ifrs17.paid=[{line: Pool, new_years: 60, earlier_years: 10, ceded_new_years: 5, ceded_earlier_years: 1}]",
        "ifrs17.cash={premiums_received: 3300, acquisition_paid: 300, reinsurance_premiums_paid: 250}",
        "ifrs17.external_movement=[{line: Pool, finance_expense: 3, new_years_pv: 40, new_years_risk_adjustment: 3, ceded_finance_income: 1, ceded_new_years_pv: 8}]",  # noqa: E501
    ],
    "ifrs17.external_coverage": [POOL_COVERAGE],
    **{f"ifrs17.external_coverage.{column}": [WARRANTY] for column in ("pv", "risk_adjustment", "csm", "reinsurance")},
    "ifrs17.coverage_movement": [
        *("prior_year=prior.yaml", "runoff=null", WARRANTY),
        "ifrs17.cash={premiums_received: 3300, acquisition_paid: 300, reinsurance_premiums_paid: 250}",
        "ifrs17.coverage_movement=[{line: Warranty, revenue: 40, finance_expense: 5, premiums_received: 90, acquisition_paid: 20, amortisation: 9, investment_components: 8, loss_component_finance: 1, allocation: 9, ceded_finance_income: 2, reinsurance_premiums_paid: 30}]",  # noqa: E501
    ],
    "ifrs17.cohorts": [COHORTS.format(30, 70)],
    "ifrs17.bound": [
        "ifrs17.bound=[{line: Home, starts: 2026-02-01, premium: 300, acquisition_cash_flows: 40, relative_loss_ratio: 110%, recovery_share: 5%}]"  # noqa: E501
    ],
    **{
        f"ifrs17.earned.{column}": [
            *("prior_year=prior.yaml", "runoff=null"),
            "ifrs17.cash={premiums_received: 3300, acquisition_paid: 300, reinsurance_premiums_paid: 250}",
            "ifrs17.earned=[{line: Home, written_premium: 900, amortisation: 90, ceded_written_premium: 80, ceded_commission: 9}, {line: Auto, earned_premium: 2000, amortisation: 200, ceded_earned_premium: 150, ceded_commission: 20}]",  # noqa: E501
        ]
        for column in ("earned", "written", "amortisation", "ceded")
    },
    "books.period": [
        *("prior_year=prior.yaml", "runoff=null"),
        "ifrs17.cash={premiums_received: 3300, acquisition_paid: 300, reinsurance_premiums_paid: 250}",
        "books={period: {investment_return: 300, other_income: 9, general_expenses: 80, tax: 60, oci: 7, dividends: 50, capital_issued: 20, transfers: 5}}",  # noqa: E501
    ],
    **dict.fromkeys(
        ("group.adequacy.opening_claimants", "group.adequacy.payments"),
        ("group.adequacy={opening_claimants: opening.csv, payments: [{id: B, paid: 30000}]}",),
    ),
}
HISTORY = "[{id: H, sex: F, birth_date: 1975-01-01, disability_date: 2022-01-01, elimination_months: 4, monthly_benefit: 2000, end_age: 50}, {id: I, sex: M, birth_date: 1970-01-01, disability_date: 2023-01-01, elimination_months: 4, monthly_benefit: 900, end_age: 65, termination_date: 2024-06-15}]"  # noqa: E501
ONLY_GROUP = (*ONLY_CLAIMS[:-1], "claims=null", "discount=null", "margins=null", "assets=null", "group.calm=null")
ON_IFRS17 = ("basis=ifrs17", "ifrs17={curve: 3%, risk_adjustment: {cv: 5%}}", "group.rate=null", "group.tax=null")
VARIANTS |= {
    key: [*ONLY_GROUP, *overrides]
    for key, overrides in {
        "group.ltd.terminations.quarterly_rate": ["group.ltd.terminations=[{duration_month: 1, quarterly_rate: 3%}]"],
        "group.ltd.factors": ["group.ltd.factors=[{sex: F, factor: 90%}]"],
        "group.study": [
            f"group.study={{claims: {HISTORY}, start: 2021-01-01, durations: [1, 13], ages: [0, 47]}}",
            "group.study.confidence=80%",
        ],
        **{
            f"group.{name}.improvement{part}": [f"group.{name}.improvement={{base_year: 2014, {how}}}"]
            for name in ("waiver", "survivors", "paid_up", "creditor")
            for part, how in (("", "rate: 1%"), (".scale", "scale: [{rate: 1%}]"))
        },
        "group.refunds.claims.best_estimate": [
            "group.refunds.claims=[{policy: One, year: 1, policyholder: 12, statutory: 10, best_estimate: 9}]"
        ],
        "group.reinsurance.premium_": [
            "group.reinsurance=[{benefit: paid_up, type: excess, retention: 5000, premium_ratio: 80%, premium_payable: 1}]"  # noqa: E501
        ],
        "ifrs17.group": [
            *ON_IFRS17,
            "ifrs17.group={confidence: 80%, given: [{benefit: paid_up, liability: 9, reinsurance: 1}]}",
        ],
        **{
            f"ifrs17.group.given.{column}": [
                *ON_IFRS17,
                f"ifrs17.group={{given: [{{benefit: paid_up, {GENERAL_MODEL}}}]}}",
            ]
            for column in ("pv", "risk_adjustment", "csm", "loss_component")
        },
        "ifrs17.group.margin": [*ON_IFRS17, "ifrs17.group={margin: 5%}"],
        "ifrs17.group.paid.by_benefit": [
            *(*ON_IFRS17, "prior_year=prior-group.yaml"),
            "ifrs17.group.paid={new_years: 9, earlier_years: 40, ceded_new_years: 1, ceded_earlier_years: 5}",
            "ifrs17.group.paid.by_benefit=[{benefit: ltd, new_years: 4, earlier_years: 30, ceded_new_years: 1, ceded_earlier_years: 3}]",  # noqa: E501
        ],
        "ifrs17.group.paid": [
            *(*ON_IFRS17, "prior_year=prior-group.yaml"),
            "ifrs17.group.paid={new_years: 9, earlier_years: 40, ceded_new_years: 1, ceded_earlier_years: 5, "
            "interest_credited: 2}",
            "ifrs17.cash={premiums_received: 300, acquisition_paid: 30, reinsurance_premiums_paid: 25}",
        ],
    }.items()
}
VARIANTS["group.incidence"] = [
    *ONLY_GROUP,
    "group.future=[{name: F, method: incidence, renewal_date: 2027-07-01, monthly_premium: 10, unearned_premium: 5, expense_ratio: 10%, margin: 5%}]",  # noqa: E501
    "group.incidence={rates: [{age: 18, annual_rate: 0.5%}], lapse_rate: 5%, lapse_margin: 20%}",
    "group.incidence.exposure=[{block: F, sex: F, age: 58, lives: 400, monthly_benefit: 2500, elimination_months: 4, end_age: 65, benefit_months: 120, expected_offset: 800, cola_rate: 0.5%, cola_cpi_share: 90%, cola_cap: 2.4%}]",  # noqa: E501
]
VARIANTS["group.ibnr.emerged"] = [
    *(*ONLY_GROUP, *ON_IFRS17, "prior_year=prior-group.yaml"),
    "group.ibnr.emerged=[{benefit: Life, paid: 30, still_due: 1}]",
]
ARRANGED = "{policy: One, annual_premium: 100, deficit: 0, cfr: 10, cfr_target: 30, credited_rate: 3.5%, policyholder_rate: 3%, period_premium: 100, period_retention: 10, period_claims: 120, period_interest: 2, period_liability_increase: 5, termination_factor: 80%, credit_years: 1, guarantee_months: 18, pooled_share: 10%, pooled_above: 1.5, pooled_after_months: 120, funded_limit: 4, funded_years: 2, retro_share: 10%, uncollectible: 2%, uncollectible_margin: 50%, gic_years: 3, gic_spread: 1%, minimum_rate: 3.2%, claims_volatility: 20%, risk_charge_margin: 10%}"  # noqa: E501
VARIANTS |= {
    f"group.refunds.policies.{columns}": [*ONLY_GROUP, f"group.refunds.policies=[{ARRANGED}]"]
    for columns in ("pooled", "funded", "retro", "uncollectible", "gic", "minimum", "claims_vol", "risk_charge_margin")
}
VARIANTS["group.reinsurers"] = [
    *ONLY_GROUP,
    "group.reinsurers=[{benefit: ltd, default_rate: 1%, loss_share: 50%, margin: 20%, recapture_date: 2027-12-31, recapture_ratio: 90%, recapture_rate: 5%}]",  # noqa: E501
]
VARIANTS["group.tax"] = [
    *ONLY_GROUP,
    "group.tax={cfr_limit: 25%, rate: 26%, cfr_years: 3, investment_income: {paid_up: 0.3%}, not_deductible_rate: 11%, margin: 10%}",  # noqa: E501
]
VARIANTS["group.calm.outstanding_premiums"] = [
    *ONLY_GROUP,
    "group.calm={borrowing_spread: 1%, outstanding_premiums: [{name: Due, amount: 20, months: 2, uncollectible: 1%}]}",
]
REFINED = "id: A, sex: F, birth_date: 1970-03-01, disability_date: 2023-11-10, end_age: 65, monthly_benefit: 3000, status: resisted, other_offset: 300, other_end_age: 60, expected_offset: 500, approval_chance: 60%, cpp_end_age: 60"  # noqa: E501
REFINEMENTS = (
    *ONLY_GROUP,
    "group.refunds=null",
    "group.ltd.cpp_factors={approved: 70%, not_approved: 110%}",
    "group.ltd.approval_factors=[{sex: F, factor: 90%}]",
    "group.ltd.other_offset_stops={rate: 1%, margin: 10%}",
    "group.ltd.settlements={chance: 50%, benefit_months: 24, delay_months: 6, margin: 10%}",
)
VARIANTS |= {
    **dict.fromkeys(
        (f"group.ltd.{name}" for name in ("cpp_factors", "approval_factors", "other_offset_stops", "settlements")),
        (*REFINEMENTS, f"group.ltd.claimants=[{{{REFINED}}}]"),
    ),
    **dict.fromkeys(
        (f"group.ltd.claimants.{name}" for name in ("approval_chance", "cpp_end", "other_end", "settlement")),
        (*REFINEMENTS, f"group.ltd.claimants=[{{{REFINED}, settlement_amount: 40000}}]"),
    ),
    "group.ltd.unreported_terminations": (
        *(*ONLY_GROUP, "group.refunds=null", "group.ltd.unreported_terminations={lag_months: 1.5, margin: 10%}"),
        f"group.ltd.claimants=[{{{REFINED.replace('resisted', 'approved')}}}]",
    ),
}
VARIANTS |= {key: [*ONLY_GROUP, *overrides] for key, overrides in LIFE_VARIANTS.items()}
VARIANTS["group.struck_on"] = [
    *ONLY_GROUP,
    "group.ibnr={benefits: [{benefit: LTD, method: factor, base: 600, factor: 9%, margin: 10%, long_term: yes}]}",
    "group.tax=null",
    "group.struck_on={rate: 3%, termination_factor: 90%, inflation: 1%}",
    "group.struck_on.expenses={ratio: 3%, monthly: 30, margin: 5%}",
]
CAPITAL = (COMPANY / "capital.yaml").read_text(encoding="utf-8").partition("\n")[2].replace("\n", " ")
FUND = "{name: F, market_value: 900, duration: 3, measure: effective, rating: A, years: 5}"
SICKNESS_TABLES = [
    f"capital.accident_and_sickness.{setting}"
    for setting in (
        *("disability_coverage_margin=null", "disability_claims_margin=null"),
        "disability_coverage=[{name: D, underwriting: other, guarantee_years: 1, revenue: 90}]",
        "disability_claims=[{name: D, years_disabled: 2, benefit_years: 2, liability: 300}]",
        "accidental_death=[{name: A, type: group, guarantee_years: 1, amount_at_risk: 90000}]",
    )
]
WITH_CAPITAL = (
    *("basis=ifrs17", "group=null", "runoff=null", "discount=null", "margins=null", "mct=null", "duration=null"),
    "ifrs17.paid_recoverable=null",
    *(f"assets={{managed: [{FUND}]}}", f"capital={CAPITAL}"),
)
VARIANTS |= {
    **dict.fromkeys(("capital", "assets.managed.years"), WITH_CAPITAL),
    "ifrs17.external_coverage.future_claims": [*WITH_CAPITAL, POOL_COVERAGE],
    "capital.given": [*WITH_CAPITAL, f"capital.given={flow(dict.fromkeys(PARTS, 10))}"],
    **{
        f"capital.accident_and_sickness.{name}.": [*WITH_CAPITAL, *SICKNESS_TABLES]
        for name in ("disability_coverage", "disability_claims", "accidental_death")
    },
    "capital.tax_rate": [*WITH_CAPITAL, "sensitivities={Up: {rate: 1%}}"],
    "stress.spreads": WITH_CAPITAL,
}
BALANCES = (COMPANY / "balances.yaml").read_text(encoding="utf-8").partition("\n")[2].replace("\n", " ")
VARIANTS |= dict.fromkeys(
    ("books.balances", "books.struck_on", "books.tax_rate"),
    (
        *WITH_CAPITAL,
        *(f"capital.{name}=null" for name in ("available", "assets", "tax_rate", "earthquake.equity")),
        f"books={BALANCES}",
    ),
)
_SPOT = "[{term: 1, spot_rate: 4%}, {term: 3, spot_rate: 5%}]"
_LOCKED_IN = ", ".join(f"{{accident_year: {year}, spot_rate: 5%}}" for year in range(2025, 2019, -1))
_OCI = f"ifrs17.oci_option={{locked_in: [{_LOCKED_IN}]}}"
_PAR = "[{term: 1, canada: 3%, provincial: 3.5%, corporate_a: 4%, corporate_bbb: 5%}]"
VARIANTS |= {
    "ifrs17.reference_curves": [
        f"ifrs17.reference_curves={{par_yields: {_PAR}, provincial_share: 80%, corporate_share: 60%, weight_of_a: 50%,"
        " constant: 0.4%, ultimate_term: 60, ultimate_liquid: 4%, ultimate_illiquid: 5%}"
    ],
    **dict.fromkeys(
        (f"ifrs17.reference_curves.{name}" for name in ("liquid", "illiquid", "observable_term")),
        (f"ifrs17.reference_curves={{liquid: {_SPOT}, illiquid: {_SPOT}, observable_term: 2}}",),
    ),
    "ifrs17.oci_option": [_OCI],
    "ifrs17.reference_portfolio": [
        "ifrs17.illiquidity_premium=reference_portfolio",
        f"ifrs17.reference_portfolio={{spot_rates: {_SPOT}, risk_free: 3%, expected_credit_loss: 0.1%,"
        " unexpected_multiple: 1, market_risk: 0.1%}",
    ],
}
REINSURER = "{name: Re, rating: A, status: unregistered, share: 50%, non_performance: 2%, receivable: 5, payable: 9}"
COLLATERAL = "ifrs17.collateral=[{reinsurer: Re, kind: deposit, amount: 20, rating: A, years: 4}]"
STATED_ONCE = (*WITH_CAPITAL, *(f"capital.{name}=null" for name in ("reinsurers", "collateral", "ceded_currencies")))
VARIANTS |= {
    "ifrs17.reinsurers": [*STATED_ONCE, f"ifrs17.reinsurers=[{REINSURER}]"],
    "ifrs17.collateral": [*STATED_ONCE, f"ifrs17.reinsurers=[{REINSURER}]", COLLATERAL],
    **dict.fromkeys(
        ("ifrs17.reinsurers.unexpired_premiums", "ifrs17.reinsurers.incurred_claims"),
        ("ifrs17.reinsurers=[{name: Re, unexpired_premiums: 10, incurred_claims: 50}]",),
    ),
    "ifrs17.reinsurers.group_share": [*ONLY_GROUP, *ON_IFRS17, "ifrs17.reinsurers=[{name: Re, group_share: 50%}]"],
    "ifrs17.cash.funds_withheld_interest": [
        *VARIANTS["ifrs17.cash"],
        *(f"ifrs17.reinsurers=[{REINSURER}]", "ifrs17.collateral=[{reinsurer: Re, kind: funds_held, amount: 30}]"),
        *("ifrs17.funds_withheld=netted", "ifrs17.cash.funds_withheld_interest=2"),
    ],
}
STATED = stated.programme(
    stated.risks_attaching("20%", starts="2025-01-01"),
    stated.excess(
        "Layer", 100, limit=100, attachment="risks_attaching", entered_into="2024-12-01", expected_recovery="5%"
    ),
    shares=[("QS", "North", "60%"), ("QS", "South", "40%")],
    estimates=[
        {"treaty": "Layer", "accident_year": 2025, "excess_ibnr": 9},
        {"treaty": "QS", "accident_year": 2025, "covered": "45%"},
    ],
)
VARIANTS["reinsurance"] = [
    *ONLY_CLAIMS,
    f"claims={flow({'triangles': stated.GROSS, 'large_claims': stated.LARGE})}",
    f"premium={flow({'lines': [stated.UNEARNED]})}",
    f"reinsurance={flow(STATED)}",
]
ONEROUS = stated.UNEARNED | {"loss_ratio": "120%", "gross_loss_ratio": "120%"}
CONTRACTS = [{"line": "Auto", "premiums_receivable": 0, "acquisition_cash_flows": 0}]
VARIANTS["reinsurance.treaties.expected_recovery"] = [
    *VARIANTS["reinsurance"],
    f"premium={flow({'lines': [ONEROUS]})}",
    f"ifrs17={flow(stated.IFRS17 | {'contracts': CONTRACTS})}",
]
OF_RESERVING = tuple(
    f"claims.{name}"
    for name in (
        *("counts", "salvage", "alae", "treaties", "large_claims", "selections", "adjustments", "derived_loss_ratio"),
        *("severity_trend", "ulae_", "pure_ibnr", "unpaid.gross_case"),
    )
)
# Limits that move findings alone, and have tests of their own.
NOT_VALUED = ("report", "controls", "checks", "answers", "opinion.carried", "sensitivities", "group.checks")
NOT_VALUED += (
    "others_work",
    "prior_figures",
    "last_quarter",
    "renamed_lines",
    "grids",
    "goals",
    "tolerances",
    "scenarios",
)
LIMITS = (*NOT_VALUED, "margins.ranges", "runoff.tolerance", "materiality", "group.fewest_lives")
LIMITS += ("ifrs17.eligibility.share", "ifrs17.eligibility.amount")
# These must move together, or with a file, and tests/capital moves them.
LIMITS += ("capital.guideline", "capital.factors", "capital.lines")
LIMITS += ("books.prior_journal_posted",)  # it needs a prior year whose books lag, and tests/books has one
LIMITS += ("books.oci_option",)  # it needs a prior year and the option, and tests/books/test_oci.py moves it
LIMITS += ("books.prior_period",)  # its amounts must add up, and tests/books gives them
# Tables with the columns, and the code, of one that is tried.
ALIKE = ("group.calm.assets", "group.adequacy.opening_claimants", "group.waiver.deaths", "group.waiver.recoveries")
ALIKE += ("group.struck_on.paid_up_mortality", "group.struck_on.creditor_mortality", *LIFE_ALIKE)


def numeric_settings(section=Params, prefix=""):
    """Each numeric setting, and each numeric column that does not identify a row: its key, column and kind."""
    for name, info in section.model_fields.items():
        key, reader = prefix + name, reader_of(info)
        if key.startswith(LIMITS + ALIKE):
            continue
        if reader and isinstance(reader.kind, Numeric):
            yield key, "", reader.kind
        elif reader and reader.spec:
            fields = [each for each in reader.spec.fields if each.name not in reader.spec.key]
            yield from ((key, each.name, each.kind) for each in fields if isinstance(each.kind, Numeric))
        elif not reader and (child := section_of(info)):
            yield from numeric_settings(child, f"{key}.")


@pytest.fixture(scope="module")
def company(tmp_path_factory):
    """The company with some overrides, valued once; and its settings as plain values."""
    folder = shutil.copytree(COMPANY, tmp_path_factory.mktemp("whole") / "company")
    (folder / "opening.csv").write_text(
        "id,sex,birth_date,disability_date,end_age,monthly_benefit\nB,M,1975-08-20,2023-02-01,65,2500\n",
        encoding="utf-8",
    )
    base = aareport.load(folder / "params.yaml")

    @cache
    def valued(*overrides):
        v = base.what_if(
            *(
                re.sub(r"opening.csv|prior(-group)?.yaml", lambda name: f"'{folder / name[0]}'", each)
                for each in overrides
            )
        )
        return v, v.findings, figures_of(all_blocks(v))

    return valued


def written(v, key):
    node = v.inputs.tree
    for name in key.split("."):
        node = node.get(name, {}) if isinstance(node, dict) else {}
    node = YAML(typ="base").load(flow(node))
    if isinstance(node, str) and node.endswith(".csv"):
        with (v.inputs.sources[0].parent / node).open(encoding="utf-8") as file:
            return [{name: cell for name, cell in row.items() if cell} for row in csv.DictReader(file)]
    return node


def moves(node, column, kind, default):
    """The setting with one number moved, in each of a few ways. Any one of them must have an effect."""
    if isinstance(node, list | dict) and node:
        for place in (
            range(len(node)) if isinstance(node, list) else [name for name in node if name == column or not column]
        ):
            if column or not isinstance(node[place], dict) or isinstance(node, dict):
                for moved in moves(node[place], column if isinstance(node, list) else "", kind, default):
                    changed = copy.deepcopy(node)
                    changed[place] = moved
                    yield changed
            else:  # a curve, whose last column is its rate
                yield from (
                    [*node[:place], each, *node[place + 1 :]]
                    for each in moves(node[place], list(node[place])[-1], kind, 0)
                )
    elif not column:
        value = parse_number(node).value if node else default
        for moved in (
            (value + 1, value - 1, value * 2, 0) if kind.whole else (value * 1.1 or 0.01, value * 0.5, value * 1.5)
        ):
            if moved != value and kind.low <= moved <= kind.high:
                yield f"{moved:.0f}" if kind.whole else f"{moved * 100:.10g}%" if kind.is_share else f"{moved:.10g}"


def has_effect(v, findings, figures, override):
    try:
        other = v.what_if(override)
        if other.headlines != v.headlines or other.findings != findings:
            return True
    except aareport.InputError:
        return False
    return figures_of(all_blocks(other)) != figures


SETTINGS = {".".join(filter(None, each[:2])): each for each in numeric_settings()}
# One share of a schedule cannot move alone, since the shares must add up.
TOGETHER = {
    "reinsurance.shares.share": "reinsurance.shares=[{treaty: QS, reinsurer: North, share: 100%}, {treaty: Layer, reinsurer: North, share: 100%}]",  # noqa: E501
    "ifrs17.cohorts.share": COHORTS.format(50, 50),
    "premium.reinsurance_payments.share": "premium.reinsurance_payments=[{month: 3, share: 50%}, {month: 9, share: 50%}]",  # noqa: E501
    "claims.selections.weight": "claims.selections=[{line: Auto, accident_year: 2023, ultimate: 960}, {line: Auto, accident_year: 2025, method: reported_bf, weight: 30%}, {line: Auto, accident_year: 2025, method: frequency_severity, weight: 70%}]",  # noqa: E501
    "claims.schedule.share": "claims.schedule=[{line: Bond, calendar_year: 2026, share: 50%}, {line: Bond, calendar_year: 2027, share: 50%}]",  # noqa: E501
}


@pytest.mark.parametrize("name", SETTINGS)
def test_moving_a_number_changes_a_figure_or_is_found_to_have_no_effect(company, name):
    key, column, kind = SETTINGS[name]
    fitting = [each for each in VARIANTS if name.startswith(each) and not name.startswith("claims.tail_")]
    if not name.startswith(OF_RESERVING):
        fitting = [each for each in fitting if each != "claims."]
    v, findings, figures = company(*(VARIANTS[max(fitting, key=len)] if fitting else ()))
    if any(each.code == "settings.unused" and each.subject == key for each in findings):
        return
    default = v.params
    for part in key.split("."):
        default = getattr(default, part)
    tried = [f"{key}={flow(moved)}" for moved in moves(written(v, key), column, kind, default or 0)]
    tried = [TOGETHER[name]] if name in TOGETHER else tried
    assert tried, f"tests/data/company does not use {name}"
    assert any(has_effect(v, findings, figures, override) for override in tried), name


# What describes the company, and is no judgement on the future.
DATA = (
    "books.struck_on",
    "books.oci_option",
    "group.creditor.future_loans.until",
    *(f"capital.{name}" for name in ("branch", "given", "premiums", "earthquake", "nuclear", "accident_and")),
    *("books.period", "books.prior_period", "books.prior_journal_posted", "group.struck_on"),
    *("basis", "ifrs17.cash", "ifrs17.group.paid", "group.vary_by", "ifrs17.paid_recoverable", "ifrs17.funds_withheld"),
    *(
        "company",
        "valuation_date",
        "amounts_in",
        "opinion",
        "runoff",
        "claims.assumed",
        "claims.diagonals",
        "claims.interim",
    ),
    *("premium.initial_dpae", "assets.book_value", "mct.prior_measure", "group.lives_in", "group.fewest_lives"),
    *("group.due", "group.adequacy", "format", "year_end", "materiality", "prior_year", "margins.ranges"),
)


def scalar_settings(section=Params, prefix=""):
    for name, info in section.model_fields.items():
        reader, key = reader_of(info), prefix + name
        if reader and (reader.kind or not reader.spec):
            yield key
        elif not reader and (child := section_of(info)):
            yield from scalar_settings(child, f"{key}.")


def test_every_assumption_has_its_step_in_the_analysis_of_change():
    assert [key for key in scalar_settings() if not key.startswith(DATA + NOT_VALUED) and not about(key).step] == []


def test_every_judgement_is_printed(company):
    v, _, _ = company()
    blocks = {getattr(block, "id", ""): block for block in all_blocks(v)}
    listed = {row.key: row.values[0] for row in blocks["methods.settings"].rows}
    for key, where, value, kind in given_values(v.params):
        if isinstance(value, float | int) and kind and not key.startswith(DATA):
            assert parse_number(listed[".".join([key, *where])], ".").value == pytest.approx(value), key
    assert listed["claims.method"] == "Paid BF, Paid Cape Cod"
    assert listed["discount.government_curve"] == "2% at 0.5 and 3% at 5 years"
    assert blocks["methods.group_ibnr_benefits"].to_frame().at["Life", "factor"] == "9%"
    assert blocks["methods.group_ltd_terminations"].to_frame().at["2", "annual_rate"] == "20%"
    assert blocks["claims.methods"].to_frame().at["Auto/2025", "loss_ratio"] == 0.65
