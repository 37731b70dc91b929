"""Remaining coverage, eligibility for the premium allocation approach, and portfolios."""

from collections.abc import Sequence

import pandas as pd

from aareport.chapters.bases import IFRS17
from aareport.chapters.ifrs17.columns import LOSS_COMPONENT, LRC, RISK
from aareport.chapters.ifrs17.contract_groups import further_tests, how_formed
from aareport.chapters.premium.assumptions import ceded_premium_tax
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.ifrs17.coverage import APART
from aareport.ifrs17.coverage_settings import Eligibility
from aareport.ifrs17.eligibility import Eligible
from aareport.ifrs17.gross_ratios import converted_lines, is_shown_proportional, lines_taken_as_net
from aareport.ifrs17.portfolios import MIXED
from aareport.ifrs17.row_labels import ROW_LABELS
from aareport.premium.unearned import Unearned
from aareport.valuation import Valuation
from aareport.words import NO_WORDS, Words, listed, number, paragraph, percent, say, say_as

_RECEIVABLE = Column("premiums_receivable", say("Premiums receivable"))
_ADJUSTMENTS = Column("premium_adjustments", say("Adjustments payable"))
_GENERAL_MODEL = Column("general_model", say("Under the general model"))
_BOUND_LOSS = Column("bound_loss", say("Loss on contracts not yet begun"))
_BEFORE_LOSS = say("Liability before loss component")
_FUTURE_COSTS = (
    Column("gross_upr", say("Gross unearned premium")),
    Column("gross_loss_ratio", say("Gross loss ratio"), "percent1"),
    Column("gross_losses", say("Claims, with ALAE")),
    Column("ulae", say("ULAE")),
    Column("maintenance", say("Maintenance")),
    Column("contingent_commission", say("Contingent commissions")),
    Column("term_months", say("Term in months"), "number0"),
    Column("accident_date", say("Years to the average accident"), "number3"),
)
_TEST_COLUMNS = (
    Column("margin", say("Margin at inception")),
    Column("general_model", say("General model")),
    Column("paa", say("Premium allocation")),
    Column("difference", say("Difference"), formula="general_model - paa"),
    Column("ratio", say("As a share"), "percent1", "difference / paa"),
    Column("material", say("Above the thresholds"), "text"),
)
_GROUNDS = {
    "short": say("Cover of a year or less."),
    "passed": say("Within the thresholds of the general model."),
    "onerous": say("Onerous at inception, so both models give the fulfilment cash flows."),
    "failed": say("NOT within the thresholds of the general model."),
    "stated": NO_WORDS,  # the actuary's conclusion stands alone
    "untested": say("Not tested."),
}
_ISSUED_AND_HELD = {"issued": say("Contracts issued"), "held": say("Reinsurance held")}
_SIDES = {
    "issued_liabilities": say("Contracts issued: liabilities"),
    "issued_assets": say("Contracts issued: assets"),
    "held_assets": say("Reinsurance held: assets"),
    "held_liabilities": say("Reinsurance held: liabilities"),
}
_PORTFOLIO_KINDS = {
    "direct": say("Direct"),
    "assumed": say("Assumed"),
    MIXED: say("Direct and assumed"),
    "held": say_as("reinsurance held", "Held"),
    "": NO_WORDS,
}


@step("ifrs17.coverage", reporting_basis=IFRS17, is_filed=True)
def coverage(v: Valuation, contract_groups: pd.DataFrame) -> Blocks:
    """The liability for remaining coverage by group, the test for onerous contracts, and any reinsurance of it."""
    is_contract_group = contract_groups.index != APART
    issued = contract_groups[is_contract_group | (contract_groups["lrc"] != 0)]
    remaining = v.ifrs17.remaining if v.ifrs17 else None
    if remaining is None:
        return
    yield how_formed(remaining)
    pools = list(remaining.pools)
    of_pools = []
    if pools:
        of_pools.append(say("{lines}: as another actuary valued and tested it.", lines=listed(pools)))
    title = say("Liability for remaining coverage")
    yield _by_contract_group("ifrs17.lrc", title, issued, _liability_columns(contract_groups), of_pools)
    title = say("Test for onerous contracts")
    yield _by_contract_group(
        "ifrs17.onerous", title, issued.drop(pools), _onerous_test_columns(contract_groups), of_pools
    )
    yield from further_tests(remaining)

    if contract_groups[["ceded_upr", "recoverable", "asset"]].any(axis=None):
        held = contract_groups[is_contract_group | (contract_groups["asset"] != 0)]
        held = held.drop([line for line in pools if not contract_groups.at[line, "asset"]])
        held = held.assign(general_model=held["asset"].where(held.index.isin(pools), 0.0))
        notes = [say("A loss is recovered only under treaties that the company has already entered into.")]
        if not contract_groups["premiums_payable"].any():
            notes.append(say("No premiums payable to reinsurers were given."))
        title = say("Reinsurance of the remaining coverage")
        yield _by_contract_group("ifrs17.loss_recovery", title, held, _reinsurance_columns(held), notes)


def _by_contract_group(
    id: str, title: Words, rows: pd.DataFrame, columns: Sequence[Column], notes: Sequence[Words] = ()
) -> Exhibit:
    return Exhibit.from_frame(id, title, rows, columns, row_header=say("Group"), labels=ROW_LABELS, notes=notes)


def _with_amounts(contract_groups: pd.DataFrame, columns: Sequence[Column]) -> list[Column]:
    """Those of the columns in which some group of contracts has an amount."""
    return [column for column in columns if contract_groups[column.key].any()]


def _liability_columns(contract_groups: pd.DataFrame) -> list[Column]:
    financing = Column("financing", say("Financing component"))
    added = _with_amounts(contract_groups, [financing, _ADJUSTMENTS, _GENERAL_MODEL])
    formula = "unearned_premium - premiums_receivable - acquisition_cash_flows"
    for column in added:
        formula += f" + {column.key}"
    return [
        Column("unearned_premium", say("Unearned premium")),
        _RECEIVABLE,
        Column("acquisition_cash_flows", say("Unamortised acquisition cash flows")),
        *added,
        Column("before_loss", _BEFORE_LOSS, formula=formula),
        LOSS_COMPONENT,
        LRC,
    ]


def _onerous_test_columns(contract_groups: pd.DataFrame) -> list[Column]:
    discount = Column("receivable_discount", say("Discount on receivables"))
    added = _with_amounts(contract_groups, [discount, _ADJUSTMENTS])
    formula = "claims + risk_adjustment + expenses - premiums_receivable"
    for column in added:
        formula += f" + {column.key}"
    not_offset = Column("not_offset", say("Added by testing cohorts apart"))
    further_losses = _with_amounts(contract_groups.round(9), [not_offset, _BOUND_LOSS])
    loss_formula = " + ".join(["max(0, fulfilment - before_loss)", *(column.key for column in further_losses)])
    return [
        Column("claims", say("Present value of claims")),
        RISK,
        Column("expenses", say("Expenses")),
        _RECEIVABLE,
        *added,
        Column("fulfilment", say("Fulfilment cash flows"), formula=formula),
        Column("before_loss", _BEFORE_LOSS),
        *further_losses,
        Column("loss_component", say("Loss component"), formula=loss_formula),
    ]


def _reinsurance_columns(contract_groups: pd.DataFrame) -> list[Column]:
    payable = Column("premiums_payable", say("Premiums payable"))
    adjustments = Column("ceded_adjustments", say("Adjustments payable"))
    owed = _with_amounts(contract_groups, [payable, adjustments])
    formula = "loss_recovery + ceded_upr - unearned_commission"
    for column in owed:
        formula += f" - {column.key}"
    given = _with_amounts(contract_groups, [_GENERAL_MODEL])
    for column in given:
        formula += f" + {column.key}"
    of_bound = []
    recovery_formula = "loss_component * recovery_share"
    if contract_groups["bound_loss"].any():
        of_bound = [_BOUND_LOSS, Column("bound_recovery", say("Recovery on contracts not yet begun"))]
        recovery_formula = "(loss_component - bound_loss) * recovery_share + bound_recovery"
    return [
        LOSS_COMPONENT,
        Column("recovery_share", say("Share of claims recovered"), "percent1"),
        *of_bound,
        Column("loss_recovery", say("Loss-recovery component"), formula=recovery_formula),
        Column("ceded_upr", say("Ceded unearned premium")),
        Column("unearned_commission", say("Unearned commissions")),
        *owed,
        *given,
        Column("asset", say("Asset for remaining coverage"), formula=formula),
    ]


@step("unearned", reporting_basis=IFRS17, is_filed=True)
def future_costs(v: Valuation, unearned: Unearned) -> Blocks:
    """The undiscounted claims and expenses that the unearned premium is expected to bring, by line."""
    lines = unearned.lines
    if v.ifrs17 and v.ifrs17.remaining:
        lines = v.ifrs17.remaining.unearned.lines
    frame = lines.assign(gross_loss_ratio=lines["gross_loss_ratio"].fillna(lines["loss_ratio"]))
    title = say("Expected costs of the remaining coverage")
    yield Exhibit.from_frame("ifrs17.future_costs", title, frame, _FUTURE_COSTS, notes=_sources_of_ratios(v, unearned))
    if not v.premium:  # or else the chapter of premium liabilities has it
        yield from ceded_premium_tax(unearned)


def _sources_of_ratios(v: Valuation, unearned: Unearned) -> list[Words]:
    """How each reinsured line that has only a net loss ratio comes to its gross one."""
    notes: list[Words] = []
    if not (v.ifrs17 and v.ifrs17.remaining):
        return notes
    for line, compared in converted_lines(unearned).items():
        notes.append(
            say(
                "{line}: the net loss ratio times {factor}, which is the gross ratio over the net in its triangles.",
                line=line,
                factor=number(compared.factor, 3),
            )
        )
    as_net = lines_taken_as_net(unearned)
    shown_alike = [line for line in as_net if is_shown_proportional(unearned, line)]
    taken_alike = [line for line in as_net if line not in shown_alike]
    if shown_alike:
        notes.append(
            say(
                "{lines}: the net loss ratio, since the triangles or the treaties show the same ratio gross and net.",
                lines=listed(shown_alike),
            )
        )
    if taken_alike:
        notes.append(say("{lines}: the net loss ratio, since no gross one was given.", lines=listed(taken_alike)))
    return notes


@step("unearned")
def coverage_findings(v: Valuation, unearned: Unearned) -> Blocks:
    """What the checks found in the unearned premium and its adjustments, most severe first."""
    if v.premium:
        yield from by_severity(v.premium.findings)
    elif v.adjustments:
        yield from by_severity(unearned.findings + v.adjustments.findings)
    else:
        yield from by_severity(unearned.findings)


@step("ifrs17_eligibility", "params.ifrs17.eligibility", reporting_basis=IFRS17, is_filed=True)
def eligibility(v: Valuation, eligible: Eligible, settings: Eligibility) -> Blocks:
    """The ground on which each line takes the premium allocation approach, and any test against the general model."""
    is_all_short = all(ground == "short" for _, ground in eligible.grounds.values())
    if is_all_short and not eligible.tests and not eligible.stated:
        yield Text(say("Every line’s policies give cover of a year or less, and so qualify (paragraph 53(b))."))
    else:
        yield _grounds(eligible)

    if eligible.taken_as_short:
        yield Text(
            say(
                "{lines}: the reinsurance held is taken to give cover of a year or less, and so to qualify "
                "(paragraph 69(b)). A treaty on risks attaching covers for longer, and would need a test.",
                lines=listed(eligible.taken_as_short),
            )
        )
    if eligible.tests:
        yield _tests(v, eligible, settings)


def _grounds(eligible: Eligible) -> Exhibit:
    """Each line's months of cover and its ground, with any conclusion that the actuary stated."""
    rows = {}
    for (line, kind), (months, ground) in eligible.grounds.items():
        in_words = paragraph([_GROUNDS[ground], eligible.stated.get(line, "")])
        rows[kind, line] = {"months": months, "ground": in_words}
    notes = []
    if eligible.blocks:
        notes.append(
            say(
                "{blocks}: group life and health, whose cover runs until its rates can be changed (paragraph 34). The "
                "months are the least that its dates imply. Any other block has cover of a year or less.",
                blocks=listed(eligible.blocks),
            )
        )
    return Exhibit.from_frame(
        "ifrs17.eligibility",
        say("Eligibility for the premium allocation approach"),
        rows,
        [Column("months", say("Months of cover"), "number0"), Column("ground", say("Ground"), "text")],
        total=False,
        subtotals=False,
        labels=_ISSUED_AND_HELD,
        first_number=0,
        notes=notes,
    )


def _tests(v: Valuation, eligible: Eligible, settings: Eligibility) -> Exhibit:
    """Each test's remaining coverage by both models, at the end of each of its periods."""
    rows = {}
    labels = {}
    for (line, kind), test in eligible.tests.items():
        key = line
        if kind == "held":
            key = f"{line}, reinsurance held"
            labels[key] = say("{line}, reinsurance held", line=line)
        for month, cells in test.to_dict("index").items():
            cells["material"] = say("Yes") if cells["material"] else say("No")
            rows[key, month] = cells

    thresholds = []
    if settings.share is not None:
        thresholds.append(percent(settings.share, 1))
    if settings.amount is not None:
        thresholds.append(v.money(settings.amount))
    note = say(
        "A difference counts where it is above {thresholds}. Variability in the cash flows (paragraph 54) is left to "
        "judgement.",
        thresholds=listed(thresholds),
    )
    return Exhibit.from_frame(
        "ifrs17.general_model",
        say("Remaining coverage by each model, as expected at inception"),
        rows,
        _TEST_COLUMNS,
        row_header=say("Months since inception"),
        total=False,
        subtotals=False,
        labels=labels,
        notes=[note],
    )


@step("ifrs17_portfolios.rows", reporting_basis=IFRS17, is_filed=True)
def portfolios(v: Valuation, by_portfolio: pd.DataFrame) -> Blocks:
    """Each portfolio's carrying amount, with those that are assets apart from those that are liabilities."""
    rows = by_portfolio.to_dict("index")
    for cells in rows.values():
        cells["kind"] = _PORTFOLIO_KINDS[cells["kind"]]

    columns = [Column("kind", say("Kind"), "text")]
    names_tell_the_lines = all(cells["lines"] in (name, "") for (_, name), cells in rows.items())
    if not names_tell_the_lines:
        columns.append(Column("lines", say("Lines"), "text"))
    columns += [
        Column("coverage", say("Remaining coverage")),
        Column("incurred", say("Incurred claims")),
        Column("amount", say("Carrying amount"), formula="coverage + incurred"),
    ]
    yield Exhibit.from_frame(
        "ifrs17.portfolios",
        say("Portfolios"),
        rows,
        columns,
        row_header=say("Portfolio"),
        total=False,
        labels=ROW_LABELS | _SIDES,
    )
