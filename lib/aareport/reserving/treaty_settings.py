"""Settings for P&C treaties that are stated once. A parameter set gives them under `reinsurance`."""

from typing import Annotated

from aareport.inputs import kinds, labelled, usual
from aareport.inputs.about import About
from aareport.inputs.settings import Section, table
from aareport.inputs.tables import Field, Table, dash_is_empty, sparse
from aareport.words import say

_TREATY = Field("treaty", kinds.TEXT, "Its `name` in `reinsurance.treaties`.")
_TREATIES = table(
    Field("name", kinds.TEXT),
    Field("kind", kinds.choice("quota_share", "excess_of_loss", "stop_loss"), "Each layer is a treaty of its own."),
    Field("lines", kinds.LINES, "A stop loss covers one line."),
    Field("starts", kinds.DATE, "Its first day."),
    Field("ends", kinds.DATE, "Its last day."),
    Field(
        "attachment",
        kinds.choice("losses_occurring", "risks_attaching"),
        "It covers the accidents between those dates, or the policies that begin between them.",
    ),
    sparse("renewed_yearly", kinds.YES_NO, "Whether the row stands for a contract in each year. Empty: it is one."),
    sparse(
        "entered_into",
        kinds.DATE,
        "Of its latest renewal, if it has any. Required where it covers unearned premium.",
    ),
    dash_is_empty(
        sparse("share", usual.SHARE, "The quota share that is ceded; or the part of a layer that is. Empty: all of it.")
    ),
    sparse(
        "retention",
        kinds.LIMIT.usually(0, 100, of=usual.LIABILITIES),
        "Where the layer begins: on each claim, or for a stop loss on what is retained of each accident year.",
    ),
    sparse("limit", kinds.LIMIT.usually(0.02, 200, of="retention"), "The width of the layer. Empty: unlimited."),
    sparse(
        "commission",
        kinds.MARGIN.usually(0, 0.6, least=0.01),
        "Of a quota share's premium. Required where it gives the unearned commission.",
    ),
    sparse(
        "expected_recovery",
        kinds.SHARE.usually(0, 0.5, least=0.001),
        "What a layer is expected to recover, as a share of the gross claims that it covers. For the loss recovery.",
    ),
    key="name",
)
_SHARES = table(
    _TREATY,
    Field("reinsurer", kinds.TEXT),
    Field("share", usual.SHARE, "Of what the treaty cedes. A treaty's shares add to 100%."),
    key="treaty reinsurer",
)
_ESTIMATES = table(
    _TREATY,
    sparse("line", kinds.LINE, "Empty: each of its lines."),
    sparse("accident_year", labelled.YEARS, "Or a range of years. Empty: every year without a row of its own."),
    sparse(
        "excess_ibnr",
        usual.size(1),
        "What an excess of loss will take of claims that are not listed yet. Required for one, and may be 0.",
        about=About(holds_selections=True),
    ),
    sparse(
        "covered",
        usual.SHARE,
        "The share of the year's claims that fall under a quota share. Default: its share of the year's exposure.",
    ),
    key="treaty line accident_year",
)


class Reinsurance(Section):
    """The [P&C treaties](treaties.md), each stated once for claims, unearned premium and the capital test."""

    treaties: Annotated[Table, _TREATIES, About(say("Reinsurance treaties"), is_listed=False)]
    """Their terms. Keep a treaty that has ended until its claims are paid."""
    shares: Annotated[Table | None, _SHARES, About(say("Reinsurers’ shares of the treaties"), is_listed=False)] = None
    """The reinsurers on each treaty."""
    estimates: Annotated[Table | None, _ESTIMATES, About(say("Estimates by treaty"), holds_selections=True)] = None
    """What the terms alone do not say of an accident year's claims."""
