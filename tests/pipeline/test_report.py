import pytest
from pytest import approx

import aareport
from aareport.chapters.notes import NOTES
from aareport.chapters.outline import outline
from aareport.exhibits import Exhibit
from aareport.exhibits.prose import Slot
from aareport.pipeline.narrative import check_texts
from aareport.render.document import Cover, assemble
from aareport.render.outputs import Content, fence
from aareport.render.pdf import write_pdf
from aareport.valuation.parameters.schema import describe
from support import EXAMPLE, ROOT, claims, pdf_pages, rows, triangle

ZERO = {
    "discount": {"rate": 0},
    "margins": dict.fromkeys(["claims_development", "reinsurance", "investment_return"], 0),
}


def test_the_opinion_table_and_its_findings(value, refusal):
    def compared(**carried):
        opinion = {"carried": carried, "other_recoverable": 30, "other_claim_liabilities": 5}
        return value(claims=claims(assumed="25%"), opinion=opinion, materiality=50, **ZERO)

    found = compared(
        direct_claims=760, assumed_claims=250, ceded_claims=200, other_recoverable=30, other_claim_liabilities=5
    )
    assert found.row("opinion.claims", "net_claims") == approx({"carried": 785, "estimate": 775, "difference": 10})
    assert not any(code.startswith("opinion") for code in found.codes)
    for carried, severity in (
        ({"gross_claims": 990}, "warning"),
        ({"ceded_claims": 201}, "warning"),
        ({"gross_claims": 1051}, "warning"),
        ({"gross_claims": 949}, "critical"),
    ):
        assert [each.severity for each in compared(**carried).findings if each.code.startswith("opinion")] == [severity]
    assert "its parts add to 900" in refusal(
        claims=claims(), opinion={"carried": {"direct_claims": 900, "gross_claims": 950}}
    )
    assert "has no estimate" in refusal(claims=claims(), opinion={"carried": {"dpae": 1}})


@pytest.fixture
def texts(value, tmp_path):
    def texts(files, *overrides, **sections):
        (tmp_path / "text").mkdir(exist_ok=True)
        for name, text in files.items():
            (tmp_path / "text" / f"{name}.md").write_text(text, encoding="utf-8")
        found = value(*overrides, **{"claims": claims("A*B"), "report": {"text": "text"}, **ZERO, **sections})
        return check_texts(
            found.v.inputs, found.blocks, [each.name for each in outline(found.v)], found.findings
        ), found

    return texts


def test_figures_are_filled_in_and_dollar_signs_are_not_formulas(texts, tmp_path):
    source = "# Mine\n\n{{ company }} holds {{claims.net.A*B.apv}} at {{claims.rates.Total.net}} "
    source += "({{claims.net}}). 5$ to 6$ <b>"
    written, found = texts({"opinion": source}, company="*X* #1")
    blocks = [
        Slot("opinion", "it"),
        Slot("data", "the data"),
        next(b for b in found.blocks if getattr(b, "id", "") == "claims.net"),
    ]
    content = Content("c", "\n\n".join(["# One", *map(fence, range(3))]), blocks)
    write_pdf(assemble(Cover("T", "C", "D"), [content], texts=written), tmp_path / "r.pdf", tmp_path)
    page = pdf_pages(tmp_path / "r.pdf")[-1]
    assert "1.1 Mine *X* #1 holds $800 at 0.000% (Exhibit 1.1). 5$ to 6$ <b>" in page
    assert "To be written by the Appointed Actuary: the data" in page and "DRAFT" not in page


@pytest.mark.parametrize(
    ("files", "words"),
    [
        (
            {"opinion": "\n{{claims.net.Total.avp}}"},
            "opinion.md, line 2: there is no figure 'claims.net.Total.avp'. Did you",
        ),
        ({"opinion": "{{claims.net.Total.apv}"}, "a whole key"),
        ({"opinoin": "x"}, "Did you mean 'opinion'?"),
    ],
)
def test_faults_in_a_text_are_errors(texts, files, words):
    with pytest.raises(aareport.InputError) as caught:
        texts(files)
    assert words in str(caught.value)


def test_a_final_report_needs_its_texts_and_its_tie_outs(texts):
    files = dict.fromkeys(["ownership", "business", "reinsurance", "materiality", "data", "disclosures"], "Words.")
    with pytest.raises(aareport.InputError, match=r"cannot be final\. opinion\.md"):
        texts(files | {"opinion": "<!-- later -->"}, "report.status=final")
    ledger = rows("table column amount", ("claims.unpaid", "net", 800))
    assert texts({"opinion": "Mine."}, "report.status=final", controls={"ledger": ledger})[0]["opinion"] == "Mine."
    with pytest.raises(aareport.InputError, match="differs from the ledger by 5"):
        texts({}, "report.status=final", controls={"ledger": [ledger[0] | {"amount": 805}]})


def test_the_outline_can_be_reordered_and_take_a_text_of_its_own(texts, refusal):
    _, found = texts({"outlook": "Words."}, "report.outline=[discounting, outlook, runoff, opinion]")
    assert [each.name for each in outline(found.v)] == ["discounting", "outlook", "opinion", "methods"]
    assert "Did you mean 'opinion'?" in refusal("report.outline=[opinon]")


def test_against_the_prior_year(value, write):
    paid = triangle([100, 200, 220], [150, 240], [120], earned_premium=400)
    write("old.yaml", claims={"triangles": paid}, valuation_date="2024-12-31", **ZERO)
    found = value(
        claims={"triangles": paid}, prior_year="old.yaml", **ZERO | {"discount": {"rate": "0%", "ceded_rate": "1%"}}
    )
    assert found.row("summary.results", "net_claims")["prior"] == approx(150)
    assert found.row("ucalr.ultimates", 2024) == approx({"at_2024": 300, "current": 264, "change": -36})
    assert found["ucalr.total", 2024, "loss_ratio"] == approx(264 / 400)
    changed = next(b for b in found.blocks if getattr(b, "id", "") == "summary.assumptions")
    assert [(row.label, *row.values) for row in changed.rows] == [("Discount rate", "0.00%", "0.00%; ceded 1.00%", 0)]


def test_a_table_left_over_from_last_year_draws_a_warning(value, write):
    write("old.yaml", claims=claims())
    assert "prior.stale" in value(claims=claims(), prior_year="old.yaml", valuation_date="2026-12-31").codes


def test_the_map_of_methods_names_real_exhibits_settings_and_tests(value_file):
    found = value_file(EXAMPLE)
    ids = {block.id for block in found.blocks if isinstance(block, Exhibit)}
    reference = (ROOT / "docs" / "parameters.md").read_text(encoding="utf-8")
    for row in (topic for note in NOTES for topic in note.topics if topic.exhibit):
        tests = (ROOT / "tests" / row.tests).read_text(encoding="utf-8")
        assert row.exhibit in ids or f'"{row.exhibit}"' in tests, row.exhibit  # the example lacks some methods
        for key in row.settings.split():
            assert f"## `{key}`" in reference or not describe(key.split(".")).startswith("a mapping with keys"), key
    assert found.v.controls.tie_outs["holds"].all() and len(found.v.controls.tie_outs) >= 9


def test_a_folder_of_texts_that_is_gone_warns_a_draft_and_refuses_a_final(value):
    assert "report.no_texts" in value(claims=claims(), report={"text": "gone"}).codes
    final = value(claims=claims(), report={"text": "gone", "status": "final"})
    with pytest.raises(aareport.InputError, match="cannot be final"):
        check_texts(final.v.inputs, final.blocks, [], final.findings)
