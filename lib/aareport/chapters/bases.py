"""The basis that each exhibit and chart states."""

NOTES = "CIA notes basis"
IFRS17 = "IFRS 17 basis"
BOTH = "CIA notes and IFRS 17 bases"
CAPITAL = "MCT basis"


def basis_of(id: str, is_ifrs17: bool = False) -> str:
    """Where a step does not name one."""
    if id.startswith("data."):
        return "Input data"
    if id.startswith(("capital.", "change.capital_", "sensitivity.capital_")):
        return CAPITAL
    return IFRS17 if "ifrs17" in id or (is_ifrs17 and not id.startswith(("group.calm", "group.tax"))) else NOTES
