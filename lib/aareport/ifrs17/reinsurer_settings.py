"""Settings for the reinsurers' credit, and for what secures it."""

from aareport.assets.settings import NAME, RATING, TERM
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import table
from aareport.inputs.tables import Field, sparse

_DATED = About(is_dated=True)
REINSURERS = table(
    NAME,
    sparse("rating", kinds.TEXT, "As the report should show it, such as `A+`."),
    sparse("status", kinds.choice("registered", "unregistered", "pool"), "The capital test needs it."),
    sparse("share", usual.SHARE, "Of the reinsurance that `reinsurance.shares` does not place."),
    sparse("group_share", usual.SHARE, "Of the reinsurance of group life and health. Default: `share`."),
    sparse("unexpired_premiums", usual.amount(5), "With any loss-recovery component, before commission.", about=_DATED),
    sparse(
        "incurred_claims",
        usual.amount(5),
        "The asset, before any funds withheld. It and the last take the place of `share`.",
        about=_DATED,
    ),
    sparse(
        "non_performance",
        kinds.SHARE.usually(0, 0.25, least=0.00005),
        "The share of what is unsecured that it is expected not to pay. Default: `ifrs17.non_performance`.",
    ),
    sparse(
        "receivable",
        usual.size(5),
        "For the capital test: already due from it. Default: its part of `paid_recoverable`.",
        about=_DATED,
    ),
    sparse("payable", usual.size(5), "Premiums owed to it, less commission, that may be set off.", about=_DATED),
    key="name",
)
COLLATERAL = table(
    Field("reinsurer", kinds.TEXT, "A `name` of `ifrs17.reinsurers`."),
    Field(
        "kind",
        kinds.choice("deposit", "funds_held", "letter_of_credit"),
        "Leave out what is owed under the modified coinsurance of `group.reinsurance`.",
    ),
    Field("amount", usual.size(5)),
    sparse("business", kinds.choice("pc", "group"), "For funds held. Needed where both cede incurred claims."),
    sparse("type", kinds.TEXT, "For the capital test, as in `capital.collateral`."),
    RATING,
    TERM,
)
