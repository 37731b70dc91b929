"""Grids and goals, against closed forms and against `aareport value --set`."""

import csv
import io

import pytest

import aareport
import support
from aareport.chapters import changes
from aareport.chapters.outline import all_blocks
from aareport.pipeline.results import figures_of
from support import EXAMPLE, claims, triangle

IFRS17 = EXAMPLE.with_name("ifrs17.yaml")
PV = "claims.net/Total/pv"
ON_IFRS17 = {"basis": "ifrs17", "discount": None, "margins": None}
ON_IFRS17["ifrs17"] = {"curve": "5%", "risk_adjustment": {"method": "margin", "margin": "6%"}}


def pv(rate, unpaid=800):
    """Of claims that are paid half in the middle of each of the next two years."""
    return unpaid / 2 * ((1 + rate) ** -0.5 + (1 + rate) ** -1.5)


def table(done):
    return list(csv.reader(io.StringIO(done.stdout)))


def by_value(params, *settings):
    """Every figure that the command `value` prints with these settings, by its name."""
    done = support.aareport("value", params, "--format", "csv", *(f"--set={setting}" for setting in settings))
    return {"/".join(row[:3]): float(row[3]) for row in table(done)[1:]}


@pytest.fixture
def params(write):
    return write(claims=claims())


def test_a_grid_is_the_closed_form_and_a_refused_cell_says_why(params):
    axes = ("--rows", "stress.unpaid_claims=-10%,0,2000%", "--columns", "discount.rate=3%,0.04", "--show", PV)
    done = support.aareport("grid", params, *axes, "--format", "csv", "--set", "stress.rate=1%")
    header, lower, same, refused = table(done)
    assert (done.returncode, header) == (0, ["stress.unpaid_claims \\ discount.rate", "3%", "0.04"])
    assert (lower[0], [float(cell) for cell in lower[1:]]) == ("-10%", pytest.approx([pv(0.04, 720), pv(0.05, 720)]))
    assert [float(cell) for cell in same[1:]] == pytest.approx([pv(0.04), pv(0.05)])
    assert all(cell.startswith("Refused:") and "got '2000%'" in cell for cell in refused[1:])
    text = support.aareport("grid", params, *axes).stdout
    assert f"{pv(0.03, 720):.0f}" in text
    assert "Refused at stress.unpaid_claims=2000% and discount.rate=3%: " in text


def test_one_axis_takes_lists_and_choices_and_a_row_may_hold_slashes(write):
    params = write(claims=claims("a/b"))
    grid = aareport.grid(params, "discount.rate=4%,[4%,4%],5%", show="claims.net/a/b/pv")
    assert grid.figures["value"].tolist() == pytest.approx([pv(0.04), pv(0.04), pv(0.05)])
    grid = aareport.grid(params, {"claims.timing": ["year_end"]}, {"margins.reinsurance": [0.01, 0.02]}, PV)
    assert grid.figures.loc["year_end"].tolist() == pytest.approx([400 / 1.05 + 400 / 1.05**2] * 2)
    assert "These values of margins.reinsurance do not move the result." in str(grid)


def test_cells_of_the_example_are_what_value_gives():
    v = aareport.load(IFRS17)
    expected = by_value(IFRS17, "stress.rate=1%", "claims.tail=1.05")
    for result in ("capital.summary/ratio/amount", "ifrs17.reconciliation/past_service/total"):
        grid = aareport.grid(v, "stress.rate=-1%,1%", "claims.tail=1,1.05", result)
        assert grid.figures.at["1%", "1.05"] == pytest.approx(expected[result], rel=1e-12)
        assert grid.figures.stack().nunique() == 4


def test_a_cell_does_not_depend_on_the_one_before_it(write):
    params = write(claims={"triangles": triangle([400, 600], [500]), "tail": {"Auto": 1.1}})
    grid = aareport.grid(params, "discount.rate=3%,4%", "claims.tail=1.2,null,{Auto: 1.3}", PV)
    for tail in grid.figures:
        assert grid.figures.at["4%", tail] == by_value(params, "discount.rate=4%", f"claims.tail={tail}")[PV]


def test_the_reconciliation_of_a_cell_needs_no_analysis_of_change(monkeypatch):
    v = aareport.load(IFRS17)
    monkeypatch.setattr("aareport.valuation.compared.revalue", None)
    past_service = v.ifrs17_reconciliation.issued.loc["past_service"].sum()
    monkeypatch.undo()
    assert past_service == pytest.approx(v.movements.on_basis("gross").where(row="past_service").total())


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ("grid --rows stress.rate=0,1% --show claims.nett/Total/pv", "Did you mean 'claims.net'?"),
        ("grid --rows stress.rate=0,1% --show claims.net/Totl/pv", "Did you mean 'Total'?"),
        ("grid --rows stress.rate=0,1% --show claims.net/Total/apvv", "Did you mean 'apv'?"),
        ("grid --rows stress.rate=0,1% --show net_claim", "Did you mean 'net_claims'?"),
        ("grid --rows stress.rat=0,1% --show net_claims", "Did you mean 'rate'?"),
        ("grid --rows stress.rate --show net_claims", "expected KEY=A,B,C"),
        ("grid --rows stress.rate=0,0 --show net_claims", "twice"),
        ("grid --rows materiality=1,000 --show net_claims", "no comma between the thousands"),
        ("grid --rows stress.rate=0 --columns stress.rate=1% --show net_claims", "expected another"),
        ("grid --rows stress.rate=50%,60% --show net_claims", "no cell can be valued"),
        ("solve --vary claims.timing --until net_claims=1", "expected a setting that is a number"),
        ("solve --vary stress --until net_claims=1", "is a section"),
        ("solve --vary stress.rate --until net_claims", "expected RESULT=VALUE"),
        ("solve --vary stress.rate --until net_claims=much", "expected a number"),
        ("solve --vary stress.rate --until net_claims=150%", "expected an amount"),
        ("solve --vary stress.rate --until claims.net/Totl/pv=1", "Did you mean 'Total'?"),
        ("solve --vary claims.tail.Boats --until net_claims=1", "no table has the line 'Boats'"),
    ],
)
def test_bad_requests(params, arguments, message):
    done = support.aareport(*arguments.split(), params)
    assert (done.returncode, done.stdout) == (2, "")
    assert message in done.stderr


def test_solve_prints_last_a_value_that_gives_the_target(params):
    done = support.aareport("solve", params, "--vary", "discount.rate", "--until", f"{PV}=700")
    value = done.stdout.splitlines()[-1]
    assert done.returncode == 0
    assert pv(float(value)) == pytest.approx(700, rel=1e-9)
    assert by_value(params, f"discount.rate={value}")[PV] == pytest.approx(700, rel=1e-9)


def test_a_large_share_is_written_as_a_percentage(params):
    until = f"{PV}={pv(0.05, 2000)}"
    done = support.aareport("solve", params, "--vary", "stress.unpaid_claims", "--until", until, "--format", "csv")
    assert table(done)[1][-1] == "150%"


def test_solve_says_that_no_value_gives_it(params):
    done = support.aareport("solve", params, "--vary", "stress.unpaid_claims", "--until", f"{PV}=99999")
    assert done.returncode == 1
    assert "No value of stress.unpaid_claims in its range, from -100% to 1,000%" in done.stdout
    assert f"The nearest result reached is {pv(0.05, 8800):,.10g}" in done.stdout


def test_a_tail_by_line_is_solved_for_all_lines_or_for_one(write):
    cells = triangle([400, 600], [500]) + triangle([100, 200], [100], line="Home")
    params = write(claims={"triangles": cells, "tail": {"Auto": 1.1, "Home": 1.02}})
    until = "claims.methods/Total/ultimate=2100"
    for_all = aareport.solve(params, "claims.tail", until)
    assert (for_all.text, for_all.replaces_several) == ("1.2", True)  # 2,100 / (1,350 + 400)
    assert for_all.valuations < 8
    assert aareport.solve(params, "claims.tail.Home", until).value == pytest.approx((2100 - 1350 * 1.1) / 400)
    whole = aareport.solve(params, "claims.tail_years", f"{PV}=640")
    assert whole.value is None
    assert whole.nearest % 1 == 0


@pytest.mark.parametrize(
    ("sections", "result", "times"), [({}, PV, 800), (ON_IFRS17, "ifrs17_lic", 1060)], ids=["notes", "ifrs17"]
)
def test_the_report_shows_grids_and_goals(write, sections, result, times):
    grids = {"=1+1": {"rows": "stress.rate=0,1%,50%", "columns": "stress.unpaid_claims=0,10%", "show": result}}
    goals = {
        "ON": {"vary": "stress.unpaid_claims", "until": f"{result}={pv(0.05, times) * 1.25}"},
        "Never": {"vary": "stress.rate", "until": f"{result}=1"},
    }
    v = aareport.load(write(claims=claims(), grids=grids, goals=goals, **sections))
    figures = figures_of(all_blocks(v))
    cell = figures["sensitivity.grid_1", "stress.rate=1%", "stress.unpaid_claims=10%"]
    assert cell == pytest.approx(pv(0.06, times * 1.1))
    assert figures["sensitivity.goal_1", "setting", "value"] == pytest.approx(0.25)
    assert figures["sensitivity.goal_2", "nearest_result", "value"] == pytest.approx(pv(0.15, times))
    text = "\n".join(block.as_text() for block in changes.sensitivities(v))
    assert "Not valued" in text
    assert "Never: no value of" in text


def test_a_grid_names_its_columns_setting_over_every_column(write):
    grids = {"G": {"rows": "stress.rate=0,1%", "columns": "stress.unpaid_claims=-10%,0,10%", "show": "ifrs17_lic"}}
    ifrs17 = {"curve": "5%", "risk_adjustment": {"method": "margin", "margin": "10%"}}
    (exhibit,) = changes.sensitivities(aareport.load(write(claims=claims(), ifrs17=ifrs17, grids=grids)))
    assert (exhibit.row_header, exhibit.column_header) == ("Change in interest rates", "Change in unpaid claims")
    assert exhibit.axis(range(3)) == range(3)


def test_a_grid_shows_no_grid_and_a_prior_years_is_not_run(write):
    grids = {"Own": {"rows": "stress.rate=0,1%", "show": "sensitivity.grid_1/stress.rate=0/value"}}
    earlier = {"triangles": triangle([400, 600], [500], last=2024), "tail": 1.1}
    prior = write("prior.yaml", valuation_date="2024-12-31", claims=earlier, grids=grids)
    done = support.aareport("check", prior)
    assert done.returncode == 2
    assert "grids.Own.show" in done.stderr
    assert "there is no exhibit 'sensitivity.grid_1'" in done.stderr
    later = {"triangles": triangle([400, 600, 650], [500, 700], [550]), "tail": 1.1}
    assert support.aareport("check", write(claims=later, prior_year="prior.yaml")).returncode == 0
