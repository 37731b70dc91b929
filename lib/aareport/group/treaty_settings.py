"""Settings for the reinsurance of group benefits."""

from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import (
    Reader,
    table,
)
from aareport.inputs.tables import Field, dash_is_empty, sparse

_YEAR = kinds.whole(1850, 2250, "a year").usually(unit="calendar year")


def treaty_table(benefits: kinds.Choice) -> Reader:
    """The table of treaties, each of which is on one of the `benefits`."""
    return table(
        Field("benefit", benefits),
        Field("type", kinds.choice("coinsurance", "modified_coinsurance", "excess")),
        sparse("share", usual.SHARE, "For either coinsurance, of what is left after any excess."),
        dash_is_empty(
            sparse(
                "retention",
                usual.size(5_000_000, of=usual.DOLLARS),
                "For excess: of each life's monthly benefit or insured amount.",
                about=About(holds_selections=True),
            )
        ),
        sparse(
            "indexed_retention",
            kinds.YES_NO,
            "For excess: whether the retention rises with a life's cost-of-living increases. Empty: it does.",
        ),
        sparse("from_year", _YEAR, "The first calendar year of disability that it covers. Empty: any."),
        sparse("to_year", _YEAR, "The last."),
        sparse(
            "premium_ratio",
            usual.LOSS_RATIO,
            "For excess on paid-up, creditor or active lives: future premiums, over expected recoveries.",
        ),
        sparse(
            "premium_payable",
            usual.size(1),
            "Any other premium still to be paid, in the report's unit.",
            about=About(holds_selections=True, is_dated=True),
        ),
        key="benefit type from_year to_year",
        is_per_life=True,
    )


def reinsurer_table(benefits: kinds.Choice) -> Reader:
    """The table of the reinsurers' credit and rights of recapture, by the benefit that their treaties are on."""
    return table(
        Field("benefit", benefits, "As in `group.reinsurance`."),
        sparse("type", kinds.choice("coinsurance", "excess"), "Empty: whichever has no row of its own."),
        Field("default_rate", kinds.SHARE.usually(0, 0.05, least=0.00001), "The yearly chance of default."),
        Field("loss_share", usual.SHARE, "Of the recoveries after a default, allowing for any collateral."),
        Field("margin", kinds.RATIO.usually(0, 1, least=0.002), "On the chance of default."),
        sparse("recapture_date", kinds.DATE, "The reinsurer may hand the business back then, or on an anniversary."),
        dash_is_empty(
            sparse(
                "recapture_ratio",
                kinds.RATIO.usually(0.5, 1.5),
                "What it then pays, over the best estimate of the later recoveries less premiums.",
            )
        ),
        dash_is_empty(
            sparse("recapture_rate", kinds.RATE, "The treaty's discount rate for that. Empty: the scenario's rates.")
        ),
        key="benefit type",
    )
