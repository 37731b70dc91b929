"""The addresses of OSFI's return in filing.csv."""

import csv
import io

import pytest

import aareport
from aareport.chapters.outline import all_blocks
from aareport.exhibits import Exhibit
from aareport.exhibits.block import METADATA_KEY, restore
from aareport.pipeline.filing import filing_csv
from support import EXAMPLE


@pytest.fixture(scope="module")
def filed():
    v = aareport.load(EXAMPLE.with_name("ifrs17.yaml"), ["sensitivities=null"])
    exhibits = [block for block in all_blocks(v) if isinstance(block, Exhibit) and block.is_filed]
    as_a_notebook_stores_them = [restore(block._repr_mimebundle_()[1][METADATA_KEY]) for block in exhibits]
    text = filing_csv(v.params, as_a_notebook_stores_them).decode("utf-8-sig")
    return v, list(csv.DictReader(io.StringIO(text)))


def by_address(records):
    addresses = [record["address"] for record in records if record["address"]]
    assert len(set(addresses)) == len(addresses)
    return {record["address"]: float(record["value"]) for record in records if record["address"]}


def test_the_ratio_is_in_per_cent_at_its_address_and_a_decimal_at_its_keys(filed):
    v, records = filed
    assert list(records[0])[9:11] == ["column_key", "address"]
    by_keys = {(record["exhibit"], record["row_key"], record["column_key"]): record for record in records}
    assert len(by_keys) == len(records)
    assert float(by_keys["capital.summary", "ratio", "amount"]["value"]) == v.capital.ratio
    assert by_address(records)["P100014001"] == pytest.approx(100 * v.capital.ratio)


def test_the_capital_page_adds_up_as_filed_returns_do(filed):
    line = {int(key[5:8]): value for key, value in by_address(filed[1]).items() if key.startswith("P1000")}
    assert line[1] == line[10] and 15 not in line
    assert line[50] == pytest.approx(sum(line[number] for number in (30, 35, 40, 45)))
    assert line[80] == pytest.approx(sum(line[number] for number in (55, 60, 65, 70, 75)))
    assert line[100] == pytest.approx(line[85] + line.get(90, 0) + line.get(95, 0))
    assert line[115] == pytest.approx(line[50] + line[80] + line[100] + line[105] - line[110])
    assert line[120] == line[130] == pytest.approx(line[115] / 1.5)
    assert line[135] == pytest.approx(line[10] - line[130])
    assert line[140] == pytest.approx(100 * line[10] / line[130])


def test_the_reconciliations_are_second_hand_and_have_no_invented_column(filed):
    v, records = filed
    placed = [record for record in records if record["return_line"].startswith(("page 20.14", "page 20.18"))]
    assert {(record["address"], record["address_source"]) for record in placed} == {("", "second-hand")}
    closing = next(record for record in placed if record["return_line"] == "page 20.14, line 799")
    assert float(closing["value"]) == pytest.approx(v.ifrs17.totals["lic"] + v.ifrs17.totals["lrc"])
    issued = [record for record in placed if record["return_line"].startswith("page 20.14") and record is not closing]
    without_line = [
        record
        for record in records
        if (record["exhibit"], record["column_key"]) == ("ifrs17.reconciliation", "total")
        and record["row_key"] in ("external", "acquired", "lines_dropped", "unexplained")
    ]
    assert sum(float(record["value"]) for record in issued + without_line) == pytest.approx(float(closing["value"]))


def test_the_subtotals_of_income_and_equity_add_up(filed):
    v, records = filed
    cell = by_address(records)
    assert cell["P202201001"] == cell["P202209901"]
    assert cell["P202243001"] == pytest.approx(cell["P202241001"] - cell["P202242001"])
    assert cell["P202244001"] == pytest.approx(cell["P202219901"] + cell["P202239901"] + cell["P202243001"])
    assert cell["P20422101"] == v.params.books.period.oci
    assert cell["P20423901"] == cell["P20542919"] == pytest.approx(cell["P20420101"] + cell["P20422101"])
    assert cell["P20425901"] == cell["P201157001"]
    assert (cell["P201129901"], cell["P201159901"]) == (cell["P201139901"], cell["P201169901"])


def test_the_statements_have_the_returns_signs(filed):
    v, records = filed
    cell = by_address(records)
    assert cell["P202211001"] == pytest.approx(-v.profit_or_loss.amounts["service_expenses"]) and cell["P202211001"] > 0
    assert cell["P202219901"] == pytest.approx(cell["P202209901"] - cell["P202211001"] + cell["P202212001"])
    assert cell["P201116901"] == pytest.approx(v.ifrs17_portfolios.total("issued_liabilities"))
    assert cell["P20106403"] == pytest.approx(v.prior.valuation.ifrs17_portfolios.total("held_assets"))
    assert ("P202299901" in cell) == (not v.profit_or_loss.left_out)
