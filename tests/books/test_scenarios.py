"""Sensitivities that set any setting, shock one line, or move equities and spreads."""

import pytest
from pytest import approx

import aareport
from aareport.chapters.changes import sensitivities as sensitivity_blocks
from aareport.chapters.ifrs17.sensitivity import effects_on_equity
from aareport.chapters.what_if.definitions import definitions
from aareport.chapters.worked import claims_case
from aareport.errors import InputError
from aareport.pipeline.roll import roll
from aareport.valuation.parameters.snapshot import write_snapshot
from books.test_balance_sheet import FROM_BOOKS, FROM_SHEET, MARGINS, STRIP, company, factor, unpaid, whole
from support import pattern, rows

SHARES = {"item": "investments", "name": "Shares", "amount": 500, "type": "common_shares"}
MARGIN = "ifrs17.risk_adjustment.margin"
TWO_LINES = {
    "unpaid": rows("line accident_year gross net", ("Auto", 2026, 1000, 800), ("A | B", 2026, 400, 400)),
    "patterns": pattern(0.5, 0.75, 1) + pattern(0.5, 0.75, 1, line="A | B"),
}


def effect(valued, name):
    return valued.row("ifrs17.sensitivities", name)


@pytest.mark.parametrize(
    "settings",
    [whole(), company(capital=FROM_BOOKS), company(capital=FROM_BOOKS, opinion=None)],
    ids=["whole sheet", "carried amounts", "amounts alone"],
)
def test_a_setting_reaches_capital_as_the_same_stress_does(value, settings):
    sensitivities = {"Stress": {"unpaid_claims": "10%"}, "Set": {"set": {"claims.unpaid": unpaid(1.1)}}}
    valued = value(**settings, sensitivities=sensitivities)
    loss = 88 * factor()
    shown = effect(valued, "Set")
    assert shown == approx(effect(valued, "Stress"))
    assert [shown["before_tax"], shown["tax"], shown["equity"]] == approx([-loss, 0.25 * loss, -0.75 * loss])
    assert shown["capital_ratio"] == approx(-0.75 * loss / 400)
    changes = valued.row("sensitivity.capital_changes", "Set")
    assert changes == approx(valued.row("sensitivity.capital_changes", "Stress"))
    assert changes["capital_ratio"] == shown["capital_ratio"]


def test_set_gives_what_the_same_overrides_give(write):
    to_set = {MARGIN: {"value": "20%", "reason": "Prudence"}, "books.tax_rate": "30%", "stress.loss_ratio": None}
    v = aareport.load(write(**whole(stress={"loss_ratio": "60%"}, scenarios={"All": {"set": to_set, "rate": "1%"}})))
    other = v.what_if(f"{MARGIN}=20%", "books.tax_rate=30%", "stress.loss_ratio=null", "stress.rate=1%")
    assert v.sensitivities.loc["All"].to_dict() == approx(other.headlines)
    assert other.headlines["ifrs17_lrc"] == approx(480)
    assert sum(v.stressed.effects["All"]) == approx(other.balance_sheet.equity - v.balance_sheet.equity)


def test_a_file_that_only_a_sensitivity_names_is_kept(write, tmp_path):
    path = write(**company(sensitivities={"More": {"set": {"claims.unpaid": "more.csv"}}}))
    file = path.parent / "more.csv"
    file.write_text("line,accident_year,gross,net\nAuto,2026,2000,1600\n", encoding="utf-8")
    write_snapshot(aareport.load(path).inputs, tmp_path / "kept")
    file.unlink()
    results = aareport.load(tmp_path / "kept" / "params.yaml").sensitivities
    assert results.at["More", "ifrs17_lic"] == approx(2200 * factor())


def test_replaced_holdings_are_no_profit(value):
    bonds = [STRIP | {"market_value": 1900, "rating": "A"}]
    shown = effect(value(**whole(sensitivities={"Other": {"set": {"assets.bonds": bonds}}})), "Other")
    assert [shown["before_tax"], shown["restated"], shown["equity"]] == approx([0, -100, -100])


@pytest.mark.parametrize(
    ("sensitivity", "message"),
    [
        ({"set": {"valuation_date": "2027-12-31"}}, r"line \d+: set: `valuation_date` must be as in the valuation"),
        ({"set": {"sensitivities.X.rate": "1%"}}, "`sensitivities` must be"),
        ({"set": {"claims.tial": 1.1}}, r"line \d+: the key 'tial' is not known.*sensitivity 'X'"),
        ({"set": {MARGIN: "much"}}, r"line \d+: ifrs17.risk_adjustment.margin: got 'much'"),
        ({"set": "claims.tail=1.1"}, "expected a mapping from settings"),
        ({"line": "Atuo", "unpaid_claims": "1%"}, r"line \d+: sensitivities.X.line: no table has the line 'Atuo'"),
        ({"loss_ratio": {"Atuo": "1%"}}, "no table has the line 'Atuo'"),
        ({"line": "Auto", "rate": "1%"}, "`rate` cannot be kept to a `line`"),
        ({"line": "Auto", "unpaid_claims": 0, "set": {MARGIN: "5%"}}, f"`line` does not keep `{MARGIN}`"),
        ({"line": "Auto"}, "changes nothing alone"),
        ({"set": {"ifrs17.contracts": None}}, "adds or removes the whole of `ifrs17.contracts`"),
        ({"set": {"capital": None}}, "adds or removes the whole of `capital`"),
    ],
)
def test_mistakes_are_refused(write, sensitivity, message):
    with pytest.raises(InputError, match=message):
        _ = aareport.load(write(**company(capital=FROM_BOOKS, sensitivities={"X": sensitivity}))).sensitivities


def test_one_line_is_shocked(value):
    sensitivities = {
        "Key": {"line": "A | B", "unpaid_claims": "10%"},
        "Values": {"unpaid_claims": {"A | B": "10%", "default": "1%"}},
        "A year": {"payment_delay": {"A | B": 1}},
        "Half": {"line": "A | B", "payment_delay": 0.5},
        "Onerous": {"loss_ratio": {"Auto": "60%"}},
        "All onerous": {"loss_ratio": "60%"},
    }
    valued = value(**company(claims=TWO_LINES, sensitivities=sensitivities))
    assert effect(valued, "Key")["gross"] == approx(-44 * factor())
    assert effect(valued, "Values")["gross"] == approx(-55 * factor())
    assert effect(valued, "A year")["gross"] == approx(440 * factor() * (1 - 1 / 1.05))
    assert effect(valued, "Half")["gross"] == approx(440 * factor() * (1 - 1 / 1.05) / 2)
    assert effect(valued, "Onerous")["gross"] == effect(valued, "All onerous")["gross"] < 0


def test_the_worked_example_follows_a_delay_of_one_line(write):
    v = aareport.load(write(**company(claims=TWO_LINES, stress={"line": "Auto", "payment_delay": 0.5})))
    example = claims_case.case(v, "Auto")
    assert example.treaty.tolist() == approx([-250, 0, 250, 0])  # 500 and 500 become 250, 500 and 250
    assert example.figure == approx(1100 * factor() * (1 + 1 / 1.05) / 2)


def test_a_sensitivity_is_added_to_a_stress_by_line(write):
    stress = {"line": "Auto", "unpaid_claims": "10%"}
    v = aareport.load(write(**company(claims=TWO_LINES, stress=stress, sensitivities={"X": {"unpaid_claims": "5%"}})))
    assert v.headlines["ifrs17_lic"] == approx(1.1 * (1100 + 400) * factor())
    assert v.sensitivities.at["X", "ifrs17_lic"] == approx(1.1 * (1150 + 420) * factor())


@pytest.mark.parametrize("is_whole", [True, False])
def test_equities_move_capital_and_their_margin(value, is_whole):
    hedges = {"equity_hedges": [{"name": "H", "hedged": 200, "hedge": 150, "correlation_factor": 1}]}
    given = {part: amount for part, amount in MARGINS.items() if part != "equity"}
    hedged = SHARES | {"name": "Hedged", "amount": 200, "type": "charged_elsewhere"}
    settings = whole(SHARES, hedged, capital=FROM_SHEET | hedges | {"given": given})
    if not is_whole:
        assets = rows("name type amount", ("Shares", "common_shares", 500))
        settings = company(capital=FROM_BOOKS | hedges | {"assets": assets, "given": given | {"available": 900}})
    valued = value(**settings, sensitivities={"Fall": {"equities": "-30%"}})
    loss = 0.3 * (500 + 200 - 150)
    shown = effect(valued, "Fall")
    assert [shown["net"], shown["assets"], shown["equity"]] == approx([0, -loss, -0.75 * loss])
    changes = valued.row("sensitivity.capital_changes", "Fall")
    assert changes["capital_available"] == approx(-0.75 * loss)
    assert changes["capital_minimum"] == approx(-0.3 * loss / 1.5)  # the guideline's factor is 30%


@pytest.mark.parametrize("capital", [FROM_SHEET, None])
def test_spreads_move_only_what_no_government_owes(value, capital):
    bonds = [STRIP | {"market_value": 2000, "rating": "A"}, STRIP | {"name": "G", "market_value": 2000}]
    bonds[1]["rating"] = "government"
    note = {"item": "investments", "name": "Note", "amount": 50, "type": "long_term", "rating": "A", "duration": 2}
    settings = whole(note, assets={"bonds": bonds}, capital=capital, sensitivities={"Wide": {"spreads": "1%"}})
    shown = effect(value(**settings), "Wide")
    assert [shown["net"], shown["assets"]] == approx([0, 2205 / 1.06**2 - 2000 - 1])


def test_spreads_need_ratings(write):
    settings = company(assets={"bonds": [STRIP | {"market_value": 2000}]}, sensitivities={"X": {"spreads": "1%"}})
    with pytest.raises(InputError, match="`spreads` needs a rating"):
        _ = aareport.load(write(**settings)).sensitivities


def test_a_change_that_reaches_nothing_is_warned_of(write):
    sensitivities = {"X": {"equities": "-30%", "spreads": "1%", "loss_ratio": {"A | B": "5%"}}}
    v = aareport.load(write(**company(claims=TWO_LINES, assets=None, sensitivities=sensitivities)))
    said = " ".join(f"{finding.text} {finding.advice} {finding.subject}" for finding in v.findings)
    for name in ("equities", "spreads", "loss_ratio.A | B"):
        assert f"sensitivities.X.{name}" in said


def test_a_capital_test_on_the_notes_basis_shows_the_effect_on_equity(value):
    capital = FROM_BOOKS | {"assets": rows("name type amount", ("Shares", "common_shares", 500))}
    valued = value(discount=None, margins=None, capital=capital, sensitivities={"=1+1": {"equities": "-30%"}})
    shown = valued.row("sensitivity.equity", "=1+1")
    assert [shown["before_tax"], shown["equity"], shown["capital_ratio"]] == approx([-150, -112.5, -112.5 / 400])


def test_the_report_first_says_what_each_entry_changes(write):
    one_line = {"line": "A | B", "unpaid_claims": "10%", "equities": "-30%"}
    one_line["set"] = {f"{MARGIN}.A | B": "20%", "books.tax_rate": "40%"}
    scenarios = {
        "=1+1": one_line,
        "Sold": {
            "set": {
                "assets.bonds": [STRIP | {"market_value": 1900, "rating": "A"}],
                "opinion.carried.lic": 900,
                "stress.rate": None,
            }
        },
    }
    v = aareport.load(write(**whole(claims=TWO_LINES, scenarios=scenarios)))
    exhibit = definitions(v)
    assert next(iter(sensitivity_blocks(v))).id == exhibit.id
    said = {row.label: str(row.values[0]) for row in exhibit.rows}
    for words in ("A | B: 20%.", ": 40%.", "Change in unpaid claims, A | B: 10%.", "Change in share prices: −30%."):
        assert words in said["=1+1"]
    assert "others" not in said["=1+1"]
    for words in ("replaced by a table of 1 row.", "as carried: 900.", "Change in interest rates: removed."):
        assert words in said["Sold"]


def test_the_report_names_the_entries_that_are_taxed_otherwise(write):
    scenarios = {
        "Tax up": {"set": {"books.tax_rate": "40%"}, "unpaid_claims": "10%"},
        "Downgrade": {"set": {"assets.bonds": [STRIP | {"market_value": 1900, "rating": "A"}]}},
    }
    v = aareport.load(write(**whole(scenarios=scenarios)))
    for blocks in (sensitivity_blocks(v), effects_on_equity(v, v.stressed, "equity")):
        text = " ".join(" ".join(block.as_text() for block in blocks).split())
        assert "Under “Tax up”, tax is at 40.00%." in text
        assert "Under “Downgrade”, holdings or other balances are replaced." in text
        assert "a loss has no tax relief" in text


def test_on_the_notes_basis_the_effect_on_equity_names_its_amounts(write):
    sensitivities = {"More": {"unpaid_claims": "10%"}, "Rate": {"set": {"discount.rate": "1%"}}}
    settings = company(capital=FROM_BOOKS, sensitivities=sensitivities)
    margins = {"claims_development": "10%", "reinsurance": "1%", "investment_return": "0.5%"}
    settings |= {"basis": "notes", "discount": {"rate": "5%"}, "margins": margins, "opinion": None, "premium": None}
    settings["ifrs17"] = settings["ifrs17"] | {"contracts": None}
    v = aareport.load(write(**settings))
    assert v.stressed.changes.at["Rate", "net_claims"] > 0
    assert v.stressed.effects["Rate"].gross == 0
    (exhibit,) = effects_on_equity(v, v.stressed, "equity")
    assert any("the contracts’ IFRS 17 amounts" in note for note in exhibit.notes)


def test_roll_keeps_each_entry_and_asks_for_its_settings_to_be_renewed(write):
    scenarios = {"More": {"set": {"claims.unpaid": unpaid(2), MARGIN: "20%"}}}
    path = write(**company(scenarios=scenarios))
    out = path.with_name("next.yaml")
    to_do = "\n".join(roll(aareport.load(path), path, out))
    assert "scenarios.More.set.claims.unpaid: bring the data up to date" in to_do
    assert f"scenarios.More.set.{MARGIN}: review it" in to_do
    assert list(aareport.load(out).params.scenarios["More"].set) == ["claims.unpaid", MARGIN]
