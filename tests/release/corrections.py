"""The figures of the stored runs that later versions correct, each worked out by a plain loop."""

# Each claim's monthly benefit, the months to its end, and its duration: rounded down, then to the nearest month.
_CLAIMS = ((2800, 158, (51, 52)), (3400, 94, (22, 22)), (2250, 294, (8, 9)))
_ANNUAL = (0.4, 0.3, 0.16, 0.1, 0.07)


def _ltd(is_nearest, margin, rate):
    total = 0.0
    for benefit, months, durations in _CLAIMS:
        still_open = 1.0
        for k in range(1, months + 1):
            annual = _ANNUAL[min((durations[is_nearest] + k - 1) // 12, 4)]
            still_open *= 1 - (1 - (1 - annual) ** (1 / 12)) * (1 - margin)
            total += benefit * still_open * (1 + rate) ** (-k / 12)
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


def since_second_release(stored):
    """The LTD claims that the prior valuation lacked were a change in estimates, and are now taken over.

    What is left is the opening IBNR, which is paid as expected and so releases only its margin of 10%.
    Claims development was tied to the P&C liability alone, and now to the group claims too.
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
    return {key: stored[key] + change for key, change in changes.items()}
