"""The basis that each exhibit and chart states."""

NOTES = "CIA notes basis"
IFRS17 = "IFRS 17 basis"
BOTH = "CIA notes and IFRS 17 bases"


def basis_of(id: str) -> str:
    """Where a step does not name one."""
    return IFRS17 if "ifrs17" in id else "Input data" if id.startswith("data.") else NOTES
