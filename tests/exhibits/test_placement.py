"""An exhibit says its own basis, its place in the report and whether it is filed. Its id decides none of them."""

import csv
import io
import json
from dataclasses import replace
from types import SimpleNamespace

import pytest

import aareport
from aareport.chapters.bases import BOTH, CAPITAL
from aareport.chapters.line_section import ClaimsPlace, LiabilityPlace
from aareport.chapters.outline import all_blocks
from aareport.chapters.steps import step
from aareport.exhibits import Chart, Column, Exhibit
from aareport.exhibits.block import METADATA_KEY, restore
from aareport.pipeline.filing import filing_csv
from aareport.words import ENGLISH
from support import EXAMPLE

COLUMNS = [Column("amount", "Amount"), Column("source", "Source", "text", is_filed=False)]


def exhibit(id="table", **options):
    rows = {"Auto": {"amount": 2500.0, "source": "Given"}}
    return Exhibit.from_frame(id, "Title", rows, COLUMNS, total=False, **options)


def shown(blocks, is_ifrs17=False, **arguments):
    """The blocks as a step with these arguments shows them."""
    params = SimpleNamespace(is_ifrs17=is_ifrs17, report=SimpleNamespace(decimals=0))
    return step(**arguments)(lambda v: blocks)(SimpleNamespace(params=params, unit="$", language=ENGLISH))


def stored(block):
    """The block as a notebook's file holds it."""
    _, metadata = block._repr_mimebundle_()
    return json.loads(json.dumps(metadata[METADATA_KEY]))


def exhibits_of(v):
    return {block.id: block for block in all_blocks(v) if isinstance(block, Exhibit)}


@pytest.mark.parametrize("id", ["ifrs17.lic", "capital.summary", "data.tables", "claims.paid_triangle"])
@pytest.mark.parametrize(("is_ifrs17", "basis"), [(False, "CIA notes basis"), (True, "IFRS 17 basis")])
def test_what_says_nothing_is_in_its_chapter_on_the_basis_of_the_report(id, is_ifrs17, basis):
    assert shown([exhibit(id)], is_ifrs17) == [replace(exhibit(id), basis=basis).in_units("$", 0)]


def test_a_step_speaks_for_its_exhibits_and_charts_unless_they_state_a_basis():
    chart = Chart("chart", "Title", "bars", ["Auto"], {"Amount": [1.0]})
    silent, stating, drawn = shown([exhibit(), exhibit(basis=BOTH), chart], reporting_basis=CAPITAL, is_filed=True)
    assert [silent.basis, stating.basis, drawn.basis] == [CAPITAL, BOTH, CAPITAL]
    assert silent.is_filed and stating.is_filed


def test_only_the_filed_columns_of_filed_exhibits_are_filed():
    params = SimpleNamespace(valuation_date="2025-12-31", amounts_in=1)
    text = filing_csv(params, [exhibit("ifrs17.lic"), exhibit("mine", is_filed=True)]).decode("utf-8-sig")
    rows = [(row["exhibit"], row["column_key"], row["value"]) for row in csv.DictReader(io.StringIO(text))]
    assert rows == [("mine", "amount", "2.5")]


def test_the_place_survives_a_notebook():
    placed = exhibit(is_filed=True, detail=True, is_extra=True, line_order=ClaimsPlace.IBNR.order("gross"))
    assert restore(stored(placed)) == placed


def test_an_exhibit_stored_without_a_word_on_filing_is_not_filed():
    old = stored(exhibit(is_filed=True))
    for fields in (old["fields"], *old["fields"]["columns"]):
        del fields["is_filed"]
    assert not restore(old).is_filed


def test_a_lines_section_has_net_claims_then_gross_claims_then_liabilities():
    orders = [place.order("net") for place in ClaimsPlace]
    orders += [place.order("gross") for place in ClaimsPlace]
    orders += [place.order("ceded") for place in ClaimsPlace]
    orders += [place.order() for place in LiabilityPlace]
    assert orders == list(range(1, len(orders) + 1))


def test_each_of_the_examples_exhibits_by_line_is_detail_with_a_place_to_itself():
    exhibits = exhibits_of(aareport.load(EXAMPLE))
    by_line = [exhibit for exhibit in exhibits.values() if exhibit.line_order]
    by_line.sort(key=lambda exhibit: exhibit.line_order)
    assert all(exhibit.detail for exhibit in by_line)
    assert len({exhibit.line_order for exhibit in by_line}) == len(by_line)
    assert [exhibit.id for exhibit in by_line[:2]] == ["claims.paid_triangle", "claims.paid_factors"]
    assert by_line[-1].id == "ifrs17.reinsurance_by_year"


def test_only_development_factors_are_headed_by_ages():
    v = aareport.load(EXAMPLE, ["discount=null", "discount={rate: [3%, 4%]}"])
    exhibits = exhibits_of(v)
    assert exhibits["claims.paid_factors"].column_header == "Ages in months"
    assert exhibits["claims.discount_factors"].column_header == ""
