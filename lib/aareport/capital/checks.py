"""What draws a finding in the capital test: its ratio, inputs that disagree, and inputs that have no effect."""

import pandas as pd

from aareport.capital.pages.settings import Mct
from aareport.capital.position import Position
from aareport.capital.settings import Capital
from aareport.context import Context
from aareport.ifrs17.coverage import Coverage
from aareport.inputs.tables import Table
from aareport.words import Words, listed, percent, say

_UNLIKELY_RATIO = 50
_TOLERANCE = 0.01  # the share by which two figures for the same thing may differ
_LIFE_BENEFITS = {
    "waiver": say("waiver of premium"),
    "survivors": say("survivor income"),
    "tpd": say("total and permanent disability"),
    "annuities": say("settlement annuities"),
    "active_lives": say("optional and association cover"),
    "paid_up": say("paid-up life"),
    "creditor": say("creditor insurance"),
}
# Each setting, and the parts that it serves.
_SERVES = {
    "available": ["available"],
    "lines": ["incurred_claims", "unexpired_coverage"],
    "classes": ["incurred_claims", "unexpired_coverage"],
    "accident_and_sickness": ["incurred_claims", "unexpired_coverage"],
    "reinsurers": ["unregistered_reinsurance", "credit", "available"],
    "collateral": ["unregistered_reinsurance", "credit", "available"],
    "earthquake": ["catastrophe"],
    "nuclear_premiums": ["catastrophe"],
    "measure": ["interest_rate"],
    "currencies": ["foreign_exchange"],
    "ceded_currencies": ["foreign_exchange"],
    "equity_hedges": ["equity"],
    "off_balance": ["credit"],
    "premiums": ["operational"],
}


def check_ratio(context: Context, ratio: float, targets: dict[str, float]) -> None:
    """Warns of the lowest target that the ratio does not reach, and of a target or a ratio that is unlikely."""
    if "internal_target" not in targets:
        text = say("No internal target was given, so the capital ratio is not compared with one.")
        context.find("capital.no_target", "notice", text, advice=say("Set capital.internal_target."))
    elif targets["internal_target"] <= targets["supervisory_target"]:
        context.find("capital.target", "warning", say("The internal target is not above the supervisory target."))

    missed = [name for name, level in targets.items() if ratio < level]
    if missed:
        lowest = min(missed, key=lambda name: targets[name])
        text = _below_target(lowest, ratio=percent(ratio, 2), level=percent(targets[lowest], 0))
        if lowest == "minimum":
            context.find("capital.below", "critical", text, lowest)
        else:
            context.find("capital.below", "warning", text, lowest)

    if ratio > _UNLIKELY_RATIO:
        text = say("The capital ratio is {ratio}, which is unlikely.", ratio=percent(ratio, 0))
        advice = say("Check that every amount is in the report’s unit.")
        context.find("capital.unlikely", "warning", text, advice=advice)


def _below_target(target: str, ratio: Words, level: Words) -> Words:
    if target == "minimum":
        return say("The capital ratio, {ratio}, is below the minimum of {level}.", ratio=ratio, level=level)
    if target == "supervisory_target":
        return say("The capital ratio, {ratio}, is below the supervisory target of {level}.", ratio=ratio, level=level)
    return say("The capital ratio, {ratio}, is below the internal target of {level}.", ratio=ratio, level=level)


def check_unused(context: Context, section: Capital) -> None:
    """Warns of the settings whose parts are all given."""
    # Translators: “Its” is that of what was given for a setting.
    why = say("Its part of the capital test is given as an amount.")
    for name, parts in _SERVES.items():
        if name in ("reinsurers", "collateral") and section.ceded_currencies:
            parts = [*parts, "foreign_exchange"]
        if all(getattr(section.given, part) is not None for part in parts):
            context.unused(section, "capital", [name], why)


def _disagree(one: float, other: float) -> bool:
    return abs(one - other) > _TOLERANCE * max(abs(one), abs(other))


def _warn(context: Context, subject: str, text: Words, advice: Words, amount: float | None = None) -> None:
    context.find("capital.inputs", "warning", text, subject, advice, amount=amount)


def check_premiums(context: Context, section: Capital, position: Position, by_class: pd.DataFrame | None) -> None:
    """The premiums by class, those for operational risk, and those of the reconciliation are the same cash."""
    premiums = section.premiums
    if premiums is None:
        return
    gross = premiums.direct + premiums.assumed + premiums.pool_received
    net = gross - premiums.ceded - premiums.pool_paid

    if by_class is not None and not section.accident_and_sickness:
        net_of_classes = by_class["net_premiums"].sum()
        if _disagree(net_of_classes, net):
            text = say(
                "The classes’ net premiums add to {by_class}, and those for operational risk to {operational}.",
                by_class=context.money(net_of_classes),
                operational=context.money(net),
            )
            _warn(context, "classes", text, say("Check capital.classes and capital.premiums."), net_of_classes - net)

    is_year_end = context.calendar.elapsed == 12
    if is_year_end and position.ifrs17_settings and position.ifrs17_settings.cash:
        received = position.ifrs17_settings.cash.premiums_received
        if received is not None and _disagree(received, gross):
            text = say(
                "Premiums received are {in_test} in the capital test, and {in_reconciliation} in the reconciliation "
                "of the liabilities.",
                in_test=context.money(gross),
                in_reconciliation=context.money(received),
            )
            _warn(context, "premiums", text, say("Check capital.premiums and ifrs17.cash."), gross - received)


def check_completeness(context: Context, section: Capital, mct: Mct | None, position: Position) -> None:
    """Warns of what the valuation shows that the company has, and the capital test's tables lack."""
    coverage = None
    if position.valued:
        coverage = position.valued.coverage
    calculates_credit = section.given.credit is None

    if calculates_credit and section.assets:
        if coverage is not None:
            _check_receivables(context, section.assets, premiums_receivable=coverage["premiums_receivable"].sum())
        if position.has_salvage and not _has_type(section.assets, "other_recoverables"):
            text = say("The incurred claims are net of salvage and subrogation, which has no margin for credit risk.")
            _warn(context, "salvage", text, say("List it in capital.assets, with the type other_recoverables."))

    if position.valued and position.valued.remaining and section.given.unexpired_coverage is None:
        for line, given in position.valued.remaining.pools.items():
            if pd.isna(given["future_claims"]):
                text = say("The margin for unexpired coverage leaves out the future claims of {line}.", line=line)
                _warn(context, line, text, say("Give its future_claims in ifrs17.external_coverage."))
        _check_future_treaties(context, position.valued.remaining)
    if position.valued and position.valued.remaining and section.given.interest_rate is None:
        for line in position.valued.remaining.general_model.index:
            text = say("The margin for interest rate risk leaves out the remaining coverage of {line}.", line=line)
            _warn(context, f"{line}, interest rate", text, say("Give the whole margin as capital.given.interest_rate."))

    defers_acquisition = coverage is not None and coverage["acquisition_cash_flows"].any()
    if defers_acquisition and _available_lacks(section, "acquisition_cash_flows"):
        text = say("Acquisition cash flows are deferred, and none is deducted from capital available.")
        advice = say("Give the item acquisition_cash_flows, which is 0 if all are commissions and premium taxes.")
        _warn(context, "acquisition_cash_flows", text, advice)

    if section.given.unregistered_reinsurance and not section.reinsurers:
        if _available_lacks(section, "unregistered_reinsurance"):
            text = say("There is unregistered reinsurance, and none of it is deducted from capital available.")
            advice = say("Give capital.reinsurers, or that item, which may be 0.")
            _warn(context, "unregistered_reinsurance", text, advice)
        if calculates_credit:
            text = say("There is unregistered reinsurance, but credit risk takes every reinsurer to be registered.")
            _warn(context, "reinsurers", text, say("Give capital.reinsurers and capital.collateral."))

    _check_has_ceded_currencies(context, section)

    has_hedges = section.derivatives or (mct and mct.derivatives)
    if has_hedges and calculates_credit and not _has_type(section.off_balance, "interest_rate_derivative"):
        text = say("Derivatives hedge the interest rate risk, and none has a margin for credit risk.")
        _warn(context, "derivatives", text, say("List those that are not margined daily in capital.off_balance."))

    _check_life_benefits(context, position.group_benefits)


def _check_future_treaties(context: Context, coverage: Coverage) -> None:
    """The test counts recoveries under future treaties, less their cost. Without a cost, they would come free."""
    premium = coverage.unearned.lines
    is_free = (premium["reinsurance_cost"] == 0) & (premium["ceded_upr"] == 0)
    recoveries = coverage.lines["all_ceded"][is_free]
    for line, amount in recoveries[recoveries >= context.least_shown].items():
        text = say(
            "{line}: the margin for unexpired coverage takes off {amount} of recoveries, though there is no ceded "
            "unearned premium and no future cost of reinsurance.",
            line=line,
            amount=context.money(amount),
        )
        advice = say("Give its reinsurance_cost in premium.lines, or make its net loss ratio the gross one.")
        _warn(context, f"{line}, future treaties", text, advice, amount)


def _check_has_ceded_currencies(context: Context, section: Capital) -> None:
    """Says that a calculated margin for foreign exchange leaves out the unregistered reinsurers."""
    if section.given.foreign_exchange is not None or section.ceded_currencies:
        return
    lists_unregistered = section.reinsurers and (section.reinsurers.frame["status"] == "unregistered").any()
    if lists_unregistered or section.given.unregistered_reinsurance:
        text = say(
            "The margin for foreign exchange risk takes all unregistered reinsurance and its collateral to be in "
            "Canadian dollars (section 5.2.2.4)."
        )
        context.find(
            "capital.ceded_currencies", "notice", text, advice=say("Give any other in capital.ceded_currencies.")
        )


def check_ceded_currencies(context: Context, positions: pd.DataFrame, unregistered: pd.DataFrame) -> None:
    """Warns of a reinsurer whose amounts in foreign currencies are more than its amounts in all currencies."""
    for name, foreign in positions.groupby("reinsurer", sort=False)[["assets", "liabilities"]].sum().iterrows():
        reinsurer = unregistered.loc[name]
        beyond_security = foreign["assets"] - (1 + _TOLERANCE) * reinsurer["security"]
        beyond_exposure = foreign["liabilities"] - (1 + _TOLERANCE) * reinsurer["exposure"]
        if max(beyond_security, beyond_exposure) > context.least_shown:
            text = say(
                "{reinsurer}: its pool has assets of {assets} and liabilities of {liabilities} in foreign currencies, "
                "but in all currencies its security is {security} and it owes {exposure}.",
                reinsurer=name,
                assets=context.money(foreign["assets"]),
                liabilities=context.money(foreign["liabilities"]),
                security=context.money(reinsurer["security"]),
                exposure=context.money(reinsurer["exposure"]),
            )
            advice = say("Check capital.ceded_currencies, which is in Canadian dollars.")
            _warn(context, name, text, advice, max(beyond_security, beyond_exposure))


def report_no_registered_reinsurers(context: Context) -> None:
    """Says that credit risk has no registered reinsurance, where the valuation cannot show that there is none."""
    text = say("No registered reinsurer is listed or valued, so the margin for credit risk has nothing for any.")
    context.find("capital.no_registered", "notice", text, advice=say("List any in capital.reinsurers."))


def _has_type(table: Table | None, asset_type: str) -> bool:
    return table is not None and asset_type in set(table.frame["type"])


def _available_lacks(section: Capital, item: str) -> bool:
    """Whether capital available is calculated from a table that has no row for an item."""
    if section.available is None or section.given.available is not None:
        return False
    return item not in set(section.available.frame["item"])


def _check_receivables(context: Context, assets: Table, premiums_receivable: float) -> None:
    rows = assets.frame
    receivables = rows.loc[rows["type"].str.endswith("receivables"), "amount"].sum()
    if receivables < (1 - _TOLERANCE) * premiums_receivable:
        text = say(
            "The capital test has receivables of {in_test}, and the liability for remaining coverage is net of "
            "{in_liability}.",
            in_test=context.money(receivables),
            in_liability=context.money(premiums_receivable),
        )
        advice = say("List all receivables, with instalments, in capital.assets.")
        _warn(context, "receivables", text, advice, receivables - premiums_receivable)


def _check_life_benefits(context: Context, group_benefits: tuple[str, ...]) -> None:
    life_benefits = [_LIFE_BENEFITS[benefit] for benefit in group_benefits if benefit in _LIFE_BENEFITS]
    if life_benefits:
        text = say(
            "The capital test has no margin for the insurance risk of life benefits: {benefits}.",
            benefits=listed(life_benefits),
        )
        advice = say("Life insurers file another test, which is not covered.")
        context.find("capital.life", "warning", text, advice=advice)
    elif group_benefits:
        text = say("The capital test has no margin for the insurance risk of any life benefits.")
        context.find("capital.life", "notice", text)


def check_rate_inputs(context: Context, section: Capital, mct: Mct | None, position: Position, shock: float) -> None:
    """Warns of likely slips in what the margin for interest rate risk was given."""
    if mct and mct.shock and abs(mct.shock - shock) > 1e-12:
        text = say(
            "The capital test’s shock is {shock}, and that of the other margin is {other_shock}.",
            shock=percent(shock),
            other_shock=percent(mct.shock),
        )
        _warn(context, "shock", text, say("The test takes its shock from its factors, and not from mct.shock."))

    if section.rate_sensitive and position.is_fully_valued:
        text = say(
            "The margin for interest rate risk counts {items}, besides the IFRS 17 amounts that are valued.",
            items=listed(section.rate_sensitive.frame["name"]),
        )
        advice = say("Check that none is counted twice. Other liabilities need approval.")
        _warn(context, "rate_sensitive", text, advice)

    if section.derivatives:
        hedges = section.derivatives.frame
        moves_one_way = hedges["gain_up"] * hedges["gain_down"] > 0
        if moves_one_way.any():
            text = say(
                "{hedges}: the value moves the same way under both shocks, which that of a plain hedge does not.",
                hedges=listed(hedges.loc[moves_one_way, "name"]),
            )
            _warn(context, "hedges", text, say("A loss is negative."))

    if section.assets:
        assets = section.assets.frame
        is_too_long = assets["duration"] > assets["years"] + 0.1
        if is_too_long.any():
            text = say(
                "{assets}: the duration is longer than the term.", assets=listed(assets.loc[is_too_long, "name"])
            )
            _warn(context, "durations", text, say("Check capital.assets."))


def check_stresses(context: Context, section: Capital, position: Position, moves_rates: bool) -> None:
    """Warns where a change of rates would reach only one side of the balance sheet."""
    has_durations = section.assets and section.assets.frame["duration"].notna().any()
    if moves_rates and not (position.assets or has_durations):
        text = say(
            "No invested assets are valued, so a change of rates reaches capital available through the liabilities "
            "alone."
        )
        advice = say("Give the section assets, or capital.assets with durations.")
        context.find("capital.one_sided", "warning", text, advice=advice)
