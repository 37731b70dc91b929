"""Writes the pages of docs/ that are generated from the code."""

from pathlib import Path

from aareport.inputs.schema import reference

DOCS = Path(__file__).parents[1] / "docs"


def pages() -> dict[str, str]:
    return {"parameters.md": reference.markdown()}


if __name__ == "__main__":
    for name, text in pages().items():
        (DOCS / name).write_text(text, encoding="utf-8", newline="\n")
