"""Settings for experience rating refunds."""

from typing import Annotated

from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import (
    Section,
    table,
)
from aareport.inputs.tables import Field, Table, dash_is_empty, optional, sparse
from aareport.words import say

_POLICY = Field("policy", kinds.TEXT)
_WHOLE_MONTHS = kinds.whole(0, 600, "a number of months", time_unit="months").usually(0, 120)
_WHOLE_YEARS = kinds.whole(1, 130, time_unit="years")
_ARRANGEMENTS = (
    sparse("pooled_share", usual.SHARE, "Of the claims, after any other pooling. It is not charged to the account."),
    dash_is_empty(
        sparse(
            "pooled_above",
            usual.size(0.1, of="annual_premium"),
            "The monthly LTD benefit above which a claim is pooled, in the report's unit.",
            about=About(holds_selections=True),
        )
    ),
    dash_is_empty(sparse("pooled_after_months", _WHOLE_MONTHS, "Of disability. Later LTD payments are pooled.")),
    sparse(
        "funded_limit",
        usual.size(5, of="annual_premium"),
        "Split funding: the most that the policyholder pays in a year, on the claims already incurred.",
        about=About(holds_selections=True),
    ),
    dash_is_empty(sparse("funded_years", _WHOLE_YEARS.usually(1, 10), "How long it is bound to.")),
    sparse("retro_share", usual.SHARE, "The largest retrospective premium, over the premium."),
    sparse(
        "uncollectible",
        kinds.SHARE.usually(0, 0.25),
        "The share of retrospective premiums and of split-funded claims that the policyholder will not pay.",
    ),
    sparse("uncollectible_margin", kinds.RATIO.usually(0, 1, least=0.002), "On that share."),
    dash_is_empty(
        sparse("gic_years", _WHOLE_YEARS.usually(1, 10), "The term of the GICs whose rates follow `credit_years`.")
    ),
    sparse("gic_spread", usual.SPREAD, "How far a new GIC's rate is below the scenario's."),
    dash_is_empty(sparse("minimum_rate", kinds.or_nil(kinds.RATE), "The least that is credited with GICs.")),
    dash_is_empty(
        sparse(
            "claims_volatility",
            kinds.RATIO.usually(0, 1, least=0.005),
            "The standard deviation of a year's claims after pooling, over the premium. It derives the risk charge.",
        )
    ),
    sparse("risk_charge_margin", usual.RISK_MARGIN, "On the derived risk charge."),
)


class Refunds(Section):
    """Experience rating refunds. No policy offsets another."""

    policies: Annotated[
        Table,
        table(
            _POLICY,
            Field("annual_premium", usual.size(3, of=usual.LIVES)),
            Field("deficit", usual.size(2, of="annual_premium"), "At the last accounting."),
            Field("cfr", usual.size(1, of="annual_premium"), "The claims fluctuation reserve then."),
            Field("cfr_target", usual.size(1, of="annual_premium")),
            Field("credited_rate", kinds.or_nil(kinds.RATE), "On liabilities, the CFR and deficits."),
            Field("policyholder_rate", kinds.RATE, "The policyholder basis's valuation rate."),
            optional("hold_harmless", kinds.YES_NO),
            optional(
                "period_premium",
                usual.size(2, of="annual_premium"),
                "Since the last accounting. Give all five or none.",
            ),
            optional("period_retention", usual.size(0.5, of="period_premium")),
            optional("period_claims", usual.positive_amount(3, of="period_premium")),
            optional("period_interest", usual.amount(1, of="annual_premium")),
            optional("period_liability_increase", usual.amount(3, of="annual_premium"), "On the policyholder basis."),
            sparse(
                "termination_factor",
                kinds.Numeric("a factor such as 85%", 0, 10, 10).usually(threshold="table_factors"),
                "Of best estimate LTD rates, on the policyholder basis.",
            ),
            sparse(
                "credit_years",
                kinds.or_nil(kinds.whole(0, 130, time_unit="years").usually()),
                "How long `credited_rate` is guaranteed. Empty: while claims last.",
            ),
            optional("expense_ratio", usual.CLAIM_EXPENSE_RATIO, "Of claims, in the policyholder basis."),
            optional("claims_charge", usual.CLAIM_EXPENSE_RATIO, "Of claims, as charged."),
            optional(
                "guarantee_months", kinds.or_nil(_WHOLE_MONTHS), "Left of the guarantee on premiums and risk charges."
            ),
            optional(
                "premium_margin",
                kinds.or_nil(kinds.Numeric("a share of premium", -1, 1, 1).usually(-0.25, 0.25)),
                "Beyond charges and new claims.",
            ),
            optional("risk_charge", kinds.MARGIN.usually(0, 0.15, least=0.0005), "Of premium."),
            sparse(
                "required_risk_charge",
                kinds.MARGIN.usually(0, 0.15, least=0.0005),
                "Of premium, with its provision. Empty only beside a `claims_volatility`.",
            ),
            dash_is_empty(
                optional("persistency", kinds.SHARE.usually(0.4, 1), "Yearly. Default: 100%. Unused with GICs.")
            ),
            optional(
                "deficit_asset",
                usual.size(2, of="annual_premium"),
                "Carried for the deficit. It is added to the liability, and tested.",
            ),
            *_ARRANGEMENTS,
            key="policy",
        ),
        About(say("Policies with refunds"), is_dated=True, holds_selections=True),
    ]
    claims: Annotated[
        Table | None,
        table(
            _POLICY,
            Field(
                "year", kinds.whole(1, 130).usually(unit="years"), "1 is the twelve months after the valuation date."
            ),
            Field("policyholder", usual.AMOUNT),
            Field("statutory", usual.AMOUNT, "With margins."),
            sparse("best_estimate", usual.AMOUNT, "Without them. Empty: the same."),
            key="policy year",
        ),
        About(say("Claims of policies with refunds"), is_dated=True),
    ] = None
    """Claim payments on both bases, added to those of the policy's LTD claimants."""
