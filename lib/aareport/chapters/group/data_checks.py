"""The checks on the group data, each with its outcome."""

from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Column, Exhibit
from aareport.valuation import Valuation
from aareport.valuation.group_checks import GroupChecks
from aareport.words import say

CHECKS = {
    "dates": say("Dates are in order"),
    "age": say("Ages are believable"),
    "elimination": say("Elimination periods are believable"),
    "expired": say("No claim is past the end of its benefit"),
    "duplicate": say("No life appears twice"),
    "dead": say("No life is on the register of deaths"),
    "settled": say("No claim has been settled for a lump sum"),
    "after_cover": say("No LTD claim began after its policy’s cover ended"),
    "benefit": say("No LTD benefit is unusually large"),
    "offsets": say("Offsets leave some LTD benefit to pay"),
    "suspension": say("No LTD claim has been suspended for long"),
    "arrears": say("Approved LTD claims are paid to date"),
    "no_waiver": say("Each LTD claimant with life insurance has a waiver claim"),
    "long_pending": say("No waiver claim has been pending for long"),
    "payments": say("The LTD benefits valued agree with those paid"),
    "exits": say("Exits from the prior census agree with their records"),
    "prior_census": say("Dates, sex and benefits agree with the prior census"),
    "few_deaths": say("Deaths among paid-up lives are not too few"),
    "ibnr_growth": say("The IBNR has grown in step with premium"),
    "cash_flows": say("The records agree with the cash flows in the statements"),
    "agreements": say("Large cases’ financial agreements are known"),
    "outstanding_premiums": say("Outstanding premiums are within their grace periods"),
    "recurrences": say("Recurrent claims keep their first date of disability"),
    "temporary_payments": say("Offsets and temporary changes in benefits are coded correctly"),
    "incurral_dates": say("Dates of incurral are correct"),
    "audits": say("The checks of administrators and auditors have been read"),
    "third_parties": say("Data from self-administered groups and third parties is sound"),
    "refunds_reported": say("Refunds reported to clients agree with their estimates"),
    "refunds_released": say("Refunds that were paid are no longer held"),
}
_RESULTS = {
    "passed": say("Passed"),
    "failed": say("Exceptions"),
    "no_data": say("Not run: no data"),
    "reviewed": say("Reviewed"),
    "not_checked": say("Not checked here"),
}


@step("group_checks")
def data_checks(v: Valuation, checks: GroupChecks) -> Blocks:
    """Each check on the data, and whether it was run and passed (Group Life and Health, Appendix B)."""
    rows = {}
    for code in sorted(checks.outcomes, key=list(CHECKS).index):
        outcome = checks.outcomes[code]
        rows[code] = {"result": _RESULTS[outcome.result], "lives": outcome.lives, "failing": outcome.failing}
    columns = (
        Column("result", say("Result"), "text"),
        Column("lives", say("Lives checked"), "number"),
        Column("failing", say("Exceptions"), "number"),
    )
    notes = [
        say("Each exception has a finding, and is valued as given. A life counts once for each benefit that it has."),
        say("A check that is reviewed, or not checked here, rests on records outside the valuation’s data."),
    ]
    yield Exhibit.from_frame(
        "group.data_checks",
        say("Checks on the group data"),
        rows,
        columns,
        row_header=say("Check"),
        total=False,
        labels=CHECKS,
        notes=notes,
    )
    yield from by_severity(checks.findings)
