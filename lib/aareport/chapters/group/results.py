"""The group summary, interest scenarios, deferred acquisition costs, reinsurance and tax."""

import pandas as pd

from aareport.chapters.bases import NOTES
from aareport.chapters.columns import rate_in_words
from aareport.chapters.group.provisions import on_future_taxes, on_reinsurers
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Chart, Column, Exhibit, Text, ref
from aareport.finance import Curve
from aareport.group.calm_settings import Calm, Tax
from aareport.group.checks import LABELS
from aareport.group.scenarios import BASE, Scenarios, scenario_label
from aareport.group.settings import Group
from aareport.group.treaties import INDEXED, treaties_by_benefit
from aareport.group.value import GroupLiabilities
from aareport.inputs.tables import Table
from aareport.valuation import Valuation
from aareport.words import NO_WORDS, Words, exact_percent, paragraph, percent, say

BENEFITS = LABELS | {
    "reinsurers": say("Reinsurers’ default and recapture"),
    "tax": say("Future taxes"),
    "calm": say("Assets’ yield and interest rate risk"),
}
_TAX_LABELS = BENEFITS | {"ibnr": say("Health claims not reported"), "cfr": say("Claims fluctuation reserves")}
_CHART_YEARS = 25
_YEARS_SHOWN = [1, 10, 20]


@step("group.summary", "group", "params.group")
def summary(v: Valuation, benefits: pd.DataFrame, group: GroupLiabilities, section: Group) -> Blocks:
    """The group liabilities by benefit: best estimate, PfADs and total (Group Life and Health, section 8)."""
    if v.params.is_ifrs17:
        # Translators: “Them” is the cash flows of the chapter.
        where = say("{exhibit} has the liabilities that follow from them.", exhibit=ref("ifrs17.totals"))
        yield Text(paragraph([_on_ifrs17_curve(section), where]))
        return

    benefits = benefits.drop("reinsurers", errors="ignore")  # it has nothing gross
    pfads = benefits["with_margins"] - benefits["best_estimate"]
    # Translators: “They” are the group liabilities.
    on_pfads = say("They include {amount} of provisions for adverse deviations.", amount=v.money(pfads.sum()))
    yield Text(paragraph([_on_total(v, group), on_pfads, _on_valuation_rate(section)]))

    columns = (
        Column("best_estimate", say("Best estimate")),
        Column("pfad", say("PfADs")),
        Column("liability", say("Liability"), formula="best_estimate + pfad"),
    )
    notes = []
    if pfads.get("refunds", 0) < 0:
        notes.append(
            say("Margins in the claims of a refund policy come out of its refunds, whose PfAD is therefore negative.")
        )
    yield Exhibit.from_frame(
        "group.summary",
        say("Group liabilities, gross"),
        benefits.assign(pfad=pfads, liability=benefits["with_margins"]),
        columns,
        row_header=say("Benefit"),
        labels=BENEFITS,
        notes=notes,
    )


def _on_ifrs17_curve(section: Group) -> Words:
    """The sentence on how the chapter's cash flows are valued under IFRS 17."""
    if section.inflation is None:
        return say(
            "The cash flows of this chapter are discounted on the IFRS 17 curve, and their margins are for "
            "non-financial risk alone."
        )
    return say(
        "The cash flows of this chapter are discounted on the IFRS 17 curve, with inflation of {inflation}, and their "
        "margins are for non-financial risk alone.",
        inflation=percent(section.inflation),
    )


def _on_total(v: Valuation, group: GroupLiabilities) -> Words:
    """The sentence on the total liability, with the net one if anything is ceded."""
    gross = v.money(group.total("gross"))
    if not group.summary["ceded"].any():
        return say("Group liabilities are {gross}.", gross=gross)
    net = v.money(group.total("net"))
    return say("Group liabilities are {gross}, or {net} net of reinsurance.", gross=gross, net=net)


def _on_valuation_rate(section: Group) -> Words:
    """The sentence on the valuation rate, with any inflation."""
    if section.rate is None:
        return NO_WORDS
    rate = rate_in_words(section.rate) if isinstance(section.rate, Curve) else percent(section.rate)
    if section.inflation is None:
        return say("The valuation rate is {rate}.", rate=rate)
    inflation = percent(section.inflation)
    return say("The valuation rate is {rate}, with inflation of {inflation}.", rate=rate, inflation=inflation)


@step("group_on_notes_basis.scenarios", "group_on_notes_basis", "params.group.calm", reporting_basis=NOTES)
def scenarios(v: Valuation, tested: Scenarios, group: GroupLiabilities, section: Calm) -> Blocks:
    """The liability under each interest scenario, and the one adopted (Group Life and Health, section 6)."""
    on_adopted = say(
        "The scenario adopted is “{scenario}”, which gives a provision for interest rate risk of {provision}.",
        scenario=scenario_label(tested.adopted),
        provision=v.money(tested.provision),
    )
    yield Text(
        paragraph(
            [
                _on_borrowing(section),
                _on_base_scenario(v, tested),
                on_adopted,
                _on_premiums(v, tested),
                _on_gross(v, group),
            ]
        )
    )

    rates = {name: path.rates[:_CHART_YEARS] for name, path in tested.paths.items()}
    rates_by_year = pd.DataFrame(rates, index=range(1, _CHART_YEARS + 1))
    yield Chart.from_frame(
        "group.calm_chart",
        say("Reinvestment rates"),
        "lines",
        rates_by_year,
        labels={BASE: scenario_label(BASE)},
        format="percent2",
        axis_label=say("Future year"),
    )
    yield _by_scenario(tested, rates_by_year)


def _on_borrowing(section: Calm) -> Words:
    """The sentence on what a shortfall of cash costs."""
    if not section.borrowing_spread:
        return say("Shortfalls are borrowed at the scenario’s rates, with no spread.")
    return say(
        "Shortfalls are borrowed at the scenario’s rates plus {spread}.", spread=exact_percent(section.borrowing_spread)
    )


def _on_premiums(v: Valuation, tested: Scenarios) -> Words:
    """The sentence on any outstanding premiums among the assets."""
    premiums = tested.assets.at[BASE, "premiums"]
    if not premiums:
        return NO_WORDS
    return say(
        "Each scenario’s liability includes {premiums} of outstanding premiums, which are used first and earn no "
        "interest. Their effect on the adopted liability is {effect}.",
        premiums=v.money(premiums),
        effect=v.money(tested.cost_of_premiums),
    )


def _on_gross(v: Valuation, group: GroupLiabilities) -> Words:
    """The sentences on how the gross result follows from the net one, where reinsurers hold any of the assets."""
    if not any(ceded.held_by_reinsurers.any() for ceded in group.ceded.get(True, {}).values()):
        return NO_WORDS
    added = group.summary.loc["calm"]
    on_net = say("These amounts are net of the reinsurance for which the company holds no assets.")
    on_gross = say(
        "The adopted liability less the present value is {net}. Revaluing the ceded cash flows in that scenario "
        "changes them by {ceded}, so the effect on the gross liability is {gross}.",
        net=v.money(added["with_margins"] - added["ceded"] + added["modified"]),
        ceded=v.money(added["ceded"] - added["modified"]),
        gross=v.money(added["with_margins"]),
    )
    return paragraph([on_net, on_gross])


def _on_base_scenario(v: Valuation, tested: Scenarios) -> Words:
    """The sentence on what the cash flows are worth, and what assets they need in the base scenario."""
    pv = v.money(tested.pv)
    liability = v.money(tested.liabilities[BASE])
    if tested.assets.at[BASE, "premiums"]:
        return say(
            "The cash flows tested are worth {pv} at the valuation rate, and need {liability} of assets in the base "
            "scenario.",
            pv=pv,
            liability=liability,
        )
    if tested.is_cash:
        return say(
            "The cash flows tested are worth {pv} at the valuation rate, and need {liability} of cash in the base "
            "scenario.",
            pv=pv,
            liability=liability,
        )
    share = percent(tested.assets.at[BASE, "share"], 1)
    bought = tested.assets.at[BASE, "bought"]
    if not bought:
        return say(
            "The cash flows tested are worth {pv} at the valuation rate, and need {liability} of assets in the base "
            "scenario: {share} of those held, at book value.",
            pv=pv,
            liability=liability,
            share=share,
        )
    return say(
        "The cash flows tested are worth {pv} at the valuation rate, and need {liability} of assets in the base "
        "scenario: {share} of those held, at book value, and {bought} more at the scenario’s rates.",
        pv=pv,
        liability=liability,
        share=share,
        bought=v.money(bought),
    )


def _by_scenario(tested: Scenarios, rates_by_year: pd.DataFrame) -> Exhibit:
    """Each scenario's rates in a few years, the assets that it needs, and its liability."""
    rows = rates_by_year.loc[_YEARS_SHOWN].T.add_prefix("rate_")
    rows = rows.assign(liability=tested.liabilities, provision=tested.liabilities - tested.liabilities[BASE])
    columns = [Column(f"rate_{year}", say("Rate in year {year}", year=year), "percent2") for year in _YEARS_SHOWN]
    rows = rows.join(tested.assets)
    formula = "held + bought"
    if rows["premiums"].any():
        columns.append(Column("premiums", say("Outstanding premiums")))
        formula = "premiums + held + bought"
    if tested.is_cash:
        columns.append(Column("liability", say("Liability")))
    else:
        columns += [
            Column("share", say("Share of assets used"), "percent1"),
            # Translators: “Their” is that of the assets used.
            Column("held", say("Their book value")),
            Column("bought", say("Assets to buy")),
            Column("liability", say("Liability"), formula=formula),
        ]
    columns.append(Column("provision", say("Over the base")))
    labels = {BASE: scenario_label(BASE)}
    labels[tested.adopted] = say("{scenario} (adopted)", scenario=scenario_label(tested.adopted))
    title = say("Liability by scenario")
    exhibit = Exhibit.from_frame(
        "group.calm", title, rows, columns, row_header=say("Scenario"), total=False, labels=labels
    )
    return exhibit.styled({tested.adopted: "strong"})


@step("group.dac")
def dac(v: Valuation, assets: pd.DataFrame) -> Blocks:
    """Deferred acquisition costs, limited to what margins can recover (Group Life and Health, section 11)."""
    columns = (
        Column("balance", say("Balance")),
        Column("recoverable", say("PV of margins")),
        Column("asset", say("Asset"), formula="min(balance, recoverable)"),
        Column("write_down", say("Write-down"), formula="balance - asset"),
        Column("amortisation", say("Next year’s amortisation")),
    )
    yield Exhibit.from_frame("group.dac", say("Deferred acquisition costs"), assets, columns, row_header=say("Block"))


def _on_retentions(table: Table) -> Blocks:
    """Whether each retention on a monthly benefit rises with that benefit."""
    sentences = []
    for benefit, treaties in treaties_by_benefit(table).items():
        is_level = {treaty.has_level_retention for treaty in treaties if treaty.is_excess}
        if benefit not in INDEXED or not is_level:
            continue
        if len(is_level) > 1:
            sentence = say(
                "{benefit}: the retention rises with cost-of-living increases under some treaties, and stays level "
                "under others.",
                benefit=BENEFITS[benefit],
            )
        elif True in is_level:
            sentence = say(
                "{benefit}: the retention stays level, so the reinsurer pays all of any cost-of-living increase "
                "above it.",
                benefit=BENEFITS[benefit],
            )
        else:
            sentence = say(
                "{benefit}: the retention rises with any cost-of-living increases of the life.",
                benefit=BENEFITS[benefit],
            )
        sentences.append(sentence)
    if sentences:
        yield Text(paragraph(sentences))


@step("params.group.reinsurance", "group")
def reinsurance(v: Valuation, treaties: Table, group: GroupLiabilities) -> Blocks:
    """Gross, ceded and net liabilities by benefit (Group Life and Health, section 13)."""
    yield from _on_retentions(treaties)
    if v.params.is_ifrs17:
        totals = ref("ifrs17.totals")
        yield Text(say("The reinsurance held is in {exhibit} and the exhibits before it.", exhibit=totals))
    else:
        yield _gross_and_net(group)
    on_notes_basis = v.group_on_notes_basis
    if on_notes_basis and on_notes_basis.provisions.reinsurers:
        yield from on_reinsurers(v, on_notes_basis.provisions.reinsurers, BENEFITS)


def _gross_and_net(group: GroupLiabilities) -> Exhibit:
    columns = [
        Column("gross", say("Gross")),
        Column("ceded", say("Ceded")),
        Column("net", say("Net"), formula="gross - ceded"),
    ]
    if group.summary["premiums"].any():
        columns.append(Column("premiums", say("Premiums to come, taken off the ceded")))
    if group.summary["modified"].any():
        columns.append(Column("modified", say("Owing to reinsurers")))
    rows = group.summary.rename(columns={"with_margins": "gross"})
    title = say("Group liabilities, gross and net")
    return Exhibit.from_frame("group.reinsurance", title, rows, columns, row_header=say("Benefit"), labels=BENEFITS)


@step("params.group.tax", "group_on_notes_basis", reporting_basis=NOTES)
def tax(v: Valuation, settings: Tax, group: GroupLiabilities) -> Blocks:
    """Each liability's tax value beside its statement value, and future taxes (Group Life and Health, section 12)."""
    if group.tax is not None and len(group.tax):
        yield from _tax_values(group.tax, settings)
    if group.provisions.taxes:
        yield from on_future_taxes(v, group.provisions.taxes, settings, _TAX_LABELS)


def _tax_values(values: pd.DataFrame, settings: Tax) -> Blocks:
    on_limits = say(
        "Health benefits are deductible at {health_share} of their liability, and a claims fluctuation reserve up to "
        "{cfr_limit} of its policy’s annual premium.",
        health_share=percent(settings.health_share, 1),
        cfr_limit=percent(settings.cfr_limit, 1),
    )
    on_refunds = say("Of refunds, only those accrued are taken as payable within the next year, and so deductible.")
    yield Text(paragraph([on_limits, on_refunds]))
    columns = (
        Column("statement", say("Statement value")),
        Column("tax", say("Tax value")),
        Column("difference", say("Difference"), formula="statement - tax"),
    )
    title = say("Tax values, gross")
    yield Exhibit.from_frame("group.tax", title, values, columns, row_header=say("Liability"), labels=_TAX_LABELS)


@step("group")
def findings(v: Valuation, group: GroupLiabilities) -> Blocks:
    """What the checks found in the group liabilities, most severe first."""
    all_findings = list(group.findings)
    if v.group_bridge:
        all_findings += v.group_bridge.findings
    if v.lives_movement:
        all_findings += v.lives_movement.findings
    yield from by_severity(dict.fromkeys(all_findings))
