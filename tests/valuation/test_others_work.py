"""Who set each item, and what an IFRS 17 report says of the older notes."""

from aareport.exhibits import Exhibit, Text
from support import claims, rows

POOL = {
    "line": "Pool",
    "valued_by": "its actuary",
    "undiscounted": 50,
    "pv": 45,
    "pfad_claims": 4,
    "pfad_investment": 1,
}
ITEMS = rows("item set_by responsible", ("Discount rate", "Treasury", "yes"), ("Grouping", "Finance", "no"))


def test_an_item_without_responsibility_and_a_pool_without_a_row_are_warned_of(value):
    valued = value(claims=claims(external=[POOL]), others_work=ITEMS)
    found = [(finding.code, finding.subject) for finding in valued.v.others_work.findings]
    assert found == [("opinion.others_work", "Grouping"), ("opinion.others_work_lacking", "")]
    (exhibit,) = (block for block in valued.blocks if isinstance(block, Exhibit) and block.id == "opinion.others_work")
    assert [row.values for row in exhibit.rows] == [("Treasury", "Yes"), ("Finance", "No")]
    whole = [ITEMS[0], {"item": "pool", "set_by": "Its actuary", "responsible": "yes"}]
    assert not value(claims=claims(external=[POOL]), others_work=whole).v.others_work.findings


def test_only_an_ifrs17_report_says_that_the_notes_are_not_its_basis(value):
    def says_so(**sections):
        texts = [block.as_text() for block in value(claims=claims(), **sections).blocks if isinstance(block, Text)]
        return any("older than IFRS 17" in text for text in texts)

    ifrs17 = {"curve": "5%", "non_performance": 0, "risk_adjustment": {"method": "margin", "margin": "5%", "cv": "9%"}}
    assert says_so(basis="ifrs17", ifrs17=ifrs17, discount=None, margins=None)
    assert not says_so(ifrs17=ifrs17)
