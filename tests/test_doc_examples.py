"""The example that opens each subject's page gives the figures that the page quotes, and those worked by hand."""

import re
from math import sqrt

import pytest

from support import ROOT

MACAULAY = (1 * 50 / 1.05 + 2 * 1050 / 1.05**2) / 1000
DIVERSIFIED = sqrt(300**2 + 500**2 + 2 * 0.5 * 300 * 500)

# By page, and by the label in its table of figures: the exhibit, row and column, and the value by hand.
FIGURES = {
    "reserving": {
        "Selected ultimate": ("claims.methods", "Auto/2025", "ultimate", 800 * (600 + 750) / (400 + 500)),
        "Unpaid": ("claims.methods", "Auto/2025", "unpaid", 1200 - 800),
    },
    "treaties": {
        "First layer": ("reinsurance.by_treaty", "First layer", "claims", 200 - 100),
        "Second layer": ("reinsurance.by_treaty", "Second layer", "claims", 0.5 * 60 + 20),
        "Quota share of the claims": ("reinsurance.by_treaty", "Quota share", "claims", 0.2 * 350),
        "Quota share of the unearned premium": ("reinsurance.by_treaty", "Quota share", "premium", 0.2 * 1000),
    },
    "claims": {
        "Present value": ("claims.net", "Total", "pv", 1040 / 1.04),
        "PfAD: claims development": ("claims.net", "Total", "pfad_claims", 0.1 * 1000),
        "PfAD: investment return": ("claims.net", "Total", "pfad_investment", 1040 / 1.03 - 1000),
        "Actuarial present value": ("claims.net", "Total", "apv", 1040 / 1.03 + 100),
    },
    "runoff": {
        "Investment income": ("runoff.one_year", "2024", "income", 0.04 * (1000 + 500) / 2),
        "Excess (deficiency)": ("runoff.one_year", "2024", "excess", 1000 + 30 - 400 - 500),
    },
    "premium": {
        "Losses and ALAE": ("premium.net", "Total", "losses", 0.7 * 1000),
        "Premium liabilities": ("premium.net", "Total", "premium_liabilities", 700 + 0.1 * 700 + 0.03 * 1000),
        "Maximum DPAE": ("premium.equity", "Total", "max_dpae", 1000 - 800),
        "Booked DPAE": ("premium.equity", "Total", "booked_dpae", min(200, 150)),
    },
    "duration": {
        "Macaulay duration": ("duration.bonds", "Two-year bond", "macaulay", MACAULAY),
        "Modified duration": ("duration.bonds", "Two-year bond", "modified", MACAULAY / 1.05),
    },
    "group": {
        "Best estimate": ("group.ltd", "Total", "best_estimate", 1000 * (0.9 + 0.9**2)),
        "With margins": ("group.ltd", "Total", "with_margins", 1000 * (0.91 + 0.91**2)),
        "PfAD": ("group.ltd", "Total", "pfad", 1738.1 - 1710),
    },
    "ifrs17": {
        "Present value": ("ifrs17.lic", "Total", "pv", 1040 / 1.04),
        "Risk adjustment": ("ifrs17.lic", "Total", "risk_adjustment", 0.06 * 1000),
        "Liability for incurred claims": ("ifrs17.lic", "Total", "lic", 1000 + 60),
    },
    "ifrs17-curves": {
        "Top-down rate": ("ifrs17.reference_portfolio", "1", "top_down", 0.045 - 0.002 - 0.002 - 0.001),
        "Illiquidity premium": ("ifrs17.reference_portfolio", "1", "illiquidity_premium", 0.04 - 0.03),
        "Present value": ("ifrs17.lic", "Total", "pv", 1040 / 1.04),
    },
    "ifrs17-oci": {
        "Present value at the locked-in rate": ("statements.oci_by_year", "2025", "locked_pv", 1092 / 1.04),
        "Present value at the current rate": ("statements.oci_by_year", "2025", "pv", 1092 / 1.05),
        "Accumulated gain, before tax": ("statements.oci_by_year", "2025", "accumulated", 1050 - 1040),
    },
    "ifrs17-coverage": {
        "Liability before loss component": ("ifrs17.lrc", "Total", "before_loss", 1000 - 300 - 200),
        "Loss component": ("ifrs17.lrc", "Total", "loss_component", (720 / 3 - 200) + (500 * 0.9 + 100 - 500)),
    },
    "ifrs17-report": {
        "Actuary's estimate": ("opinion.ifrs17", "lic", "estimate", 1040 / 1.04 * 1.06),
        "Difference": ("opinion.ifrs17", "lic", "difference", 1100 - 1060),
    },
    "capital": {
        "Credit for diversification": ("capital.summary", "diversification", "amount", 300 + 500 - DIVERSIFIED),
        "Capital required at the target level": ("capital.summary", "at_target", "amount", DIVERSIFIED + 100),
        "Minimum capital required": ("capital.summary", "minimum", "amount", 800 / 1.5),
        "MCT ratio": ("capital.summary", "ratio", "amount", 1600 / (800 / 1.5)),
    },
}

# The findings that a page tells its reader to expect. The other examples have none.
FINDINGS = {
    "premium": {"margins.range"},
    "group": {"group.no_scenarios"},
    "ifrs17": {"ifrs17.no_reconciliation"},
    "ifrs17-coverage": {"ifrs17.no_reconciliation", "ifrs17.onerous"},
    "ifrs17-curves": {"ifrs17.no_reconciliation"},
    "ifrs17-oci": {"ifrs17.no_reconciliation"},
    "ifrs17-report": {"ifrs17.no_reconciliation"},
}


def written_like(quoted: str, figure: float) -> str:
    """A figure with the decimals of a quoted one, and as a percentage if that is one."""
    decimals = len(quoted.removesuffix("%").partition(".")[2])
    if quoted.endswith("%"):
        return f"{figure:.{decimals}%}"
    return f"{figure:,.{decimals}f}"


@pytest.mark.parametrize("page", FIGURES)
def test_the_opening_example_gives_the_figures_that_its_page_quotes(page, tmp_path, value_file):
    text = (ROOT / "docs" / f"{page}.md").read_text(encoding="utf-8")
    example = text.split("\n## An example\n")[1].split("\n## ")[0]
    path = tmp_path / "example.yaml"
    path.write_text(example.split("```yaml\n")[1].split("```")[0], encoding="utf-8")
    quoted = dict(re.findall(r"^\| (.+?) \| .+ \| ([\d,.%]+) \|$", example, re.M))

    valued = value_file(path)

    assert "illustrative" in example
    assert valued.codes == FINDINGS.get(page, set())
    assert list(quoted) == list(FIGURES[page])
    for label, (exhibit, row, column, by_hand) in FIGURES[page].items():
        figure = valued[exhibit, row, column]
        assert f"`{exhibit}`" in example
        assert figure == pytest.approx(by_hand), label
        assert quoted[label] == written_like(quoted[label], figure), label
