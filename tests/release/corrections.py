"""The figures of the stored runs that later versions correct, each worked out by a plain loop."""

# Each claim's monthly benefit, the months to its end, and its duration: rounded down, then to the nearest month.
_CLAIMS = ((2800, 158, (51, 52)), (3400, 94, (22, 22)), (2250, 294, (8, 9)))
_ANNUAL = (0.4, 0.3, 0.16, 0.1, 0.07)


def _ltd(is_nearest, margin, rate, is_on_curve=False):
    """The liability at one rate; or on the second release's curve, moved by `rate`."""
    total = 0.0
    for benefit, months, durations in _CLAIMS:
        still_open = 1.0
        for k in range(1, months + 1):
            annual = _ANNUAL[min((durations[is_nearest] + k - 1) // 12, 4)]
            still_open *= 1 - (1 - (1 - annual) ** (1 / 12)) * (1 - margin)
            spot = 0.033 + 0.006 * min(max(k / 12 - 1, 0), 9) / 9 if is_on_curve else 0
            total += benefit * still_open * (1 + spot + rate) ** (-k / 12)
    return total / 1000


def since_first_release(stored):
    """A claim's duration was rounded down, and is now the nearest whole month."""
    best, loaded, higher = (_ltd(True, *basis) - _ltd(False, *basis) for basis in ((0, 0.04), (0.1, 0.04), (0.1, 0.05)))
    changes = {
        ("summary.results", "net_group", "ratio"): loaded / stored["summary.results", "net_group", "prior"],
        ("sensitivity.results", "As valued", "net_group"): loaded,
        ("sensitivity.results", "Rates up 1%", "net_group"): higher,
        ("sensitivity.changes", "Rates up 1%", "net_group"): higher - loaded,
    }
    changes |= {("opinion.group", row, "estimate"): loaded for row in ("gross_group", "net_group")}
    changes |= {("summary.results", "net_group", column): loaded for column in ("current", "change")}
    changes |= {("data.tie_outs", "ltd", column): loaded for column in ("first", "second")}
    changes |= {("change.steps", row, "net_group"): loaded for row in ("data", "Total")}
    for exhibit, row, whole in (("group.summary", "ltd", "liability"), ("group.ltd", "approved", "with_margins")):
        for column, change in (("best_estimate", best), ("pfad", loaded - best), (whole, loaded)):
            changes |= {(exhibit, each, column): change for each in (row, "Total")}
    return {key: stored[key] + change for key, change in changes.items()}


def _added_dollar_duration(stress, shift):
    """The dollar duration of the LTD payments with margins, less that of the best estimate scaled to their value."""
    loading = _ltd(True, 0.1, stress, True) / _ltd(True, 0, stress, True)
    lower, higher = (
        _ltd(True, 0.1, rate, True) - loading * _ltd(True, 0, rate, True) for rate in (stress - shift, stress + shift)
    )
    return (lower - higher) / (2 * shift)


def _in_the_summary(market_change, available, insurance, assets, minimum):
    """What a change in market risk does to the capital test's summary. `assets` is market and credit risk."""
    before, after = ((a**2 + insurance**2 + a * insurance) ** 0.5 for a in (assets, assets + market_change))
    at_target = after - before + 0.085 * market_change
    return {
        "market": market_change,
        "operational": 0.085 * market_change,
        "diversification": market_change - (after - before),
        "at_target": at_target,
        "minimum": at_target / 1.5,
        "ratio": available / (minimum + at_target / 1.5) - available / minimum,
    }


def _from_the_ltd_duration(stored):
    """The assets are longer than the liabilities, so longer liabilities lower the margin for interest rate risk."""
    lic = stored["ifrs17.duration", "lic", "value"]
    modified = _added_dollar_duration(0, 1e-6)
    margin = -0.0125 * modified
    was = {row: stored["capital.summary", row, "amount"] for row in ("available", "insurance", "market", "minimum")}
    moved = _in_the_summary(margin, was["available"], was["insurance"], was["market"] + 70, was["minimum"])
    # The run does not store the margins under its sensitivity. These are what that release gives with `stress.rate`.
    up = {
        name: stored["sensitivity.capital_results", "Rates up 1%", f"capital_{name}"]
        for name in ("available", "minimum")
    }
    margin_up = -0.0125 * _added_dollar_duration(0.01, 1e-6)
    moved_up = _in_the_summary(margin_up, insurance=1424.620098716122, assets=205.86852113962664 + 70, **up)

    changes = {("capital.summary", row, "amount"): change for row, change in moved.items()}
    for name in ("minimum", "ratio"):
        changes["summary.results", f"capital_{name}", "current"] = moved[name]
        changes["sensitivity.capital_results", "As valued", f"capital_{name}"] = moved[name]
        changes["sensitivity.capital_results", "Rates up 1%", f"capital_{name}"] = moved_up[name]
        changes["sensitivity.capital_changes", "Rates up 1%", f"capital_{name}"] = moved_up[name] - moved[name]
    for row, level in (("minimum", 1), ("supervisory_target", 1.5)):
        changes["capital.targets", row, "needed"] = level * moved["minimum"]
        changes["capital.targets", row, "excess"] = -level * moved["minimum"]
    risks = {  # the user's own notebook shows each as a share of the four
        row: stored["capital.summary", row, "amount"] + moved.get(row, 0)
        for row in ("insurance", "market", "credit", "operational")
    }
    for row, amount in risks.items():
        key = ("shares.table_1", row, "amount")
        changes[key] = amount / sum(risks.values()) - stored[key]
    for row in ("liabilities/lic", "Total"):
        changes["capital.interest_rate", row, "shock_up"] = margin
        changes["capital.interest_rate", row, "shock_down"] = -margin
    return changes | {
        ("ifrs17.duration", "lic", "modified"): modified / lic,
        ("ifrs17.duration", "lic", "effective"): _added_dollar_duration(0, 0.001) / lic,
        ("capital.interest_rate", "liabilities/lic", "duration"): modified / lic,
        ("capital.interest_rate", "margin", "shock_up"): margin,
        ("capital.parts", "interest_rate", "amount"): margin,
        ("capital.parts", "operational", "amount"): moved["operational"],
        ("capital.parts", "Total", "amount"): margin + moved["operational"],
        ("capital.operational", "capital_required", "base"): margin,
        ("capital.operational", "capital_required", "margin"): moved["operational"],
        ("capital.operational", "Total", "margin"): moved["operational"],
    }


def since_second_release(stored):
    """The LTD claims that the prior valuation lacked were a change in estimates, and are now taken over.

    What is left is the opening IBNR, which is paid as expected and so releases only its margin of 10%.
    Claims development was tied to the P&C liability alone, and now to the group claims too.
    The LTD liability had the duration of its best estimate, and now has that of its payments with margins.
    """
    rolled = "ifrs17.group_roll_forward"
    pv = -stored[rolled, "past_service", "pv"]
    risk = -560 * 0.09 * 0.1 - stored[rolled, "past_service", "risk_adjustment"]
    curve = -stored[rolled, "change_of_curve", "pv"]
    changes = {("ifrs17.development_tie", "Total", "gross"): stored[rolled, "Total", "lic"]}
    for exhibit, row, whole, in_pv, in_risk in (
        (rolled, "past_service", "lic", pv, risk),
        (rolled, "change_of_curve", "lic", curve, 0),
        ("ifrs17.reconciliation", "past_service", "total", pv, risk),
        ("ifrs17.reconciliation", "service_expenses", "total", pv, risk),
        ("ifrs17.reconciliation", "finance", "total", curve, 0),
    ):
        changes |= {(exhibit, row, "pv"): in_pv, (exhibit, row, whole): in_pv + in_risk}
        if in_risk:
            changes[exhibit, row, "risk_adjustment"] = in_risk
    changes |= _from_the_ltd_duration(stored)
    return {key: stored[key] + change for key, change in changes.items()}
