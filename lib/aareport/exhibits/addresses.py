"""Where a figure of an exhibit stands in OSFI's return."""

from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class ReturnCell:
    """A cell of the return, and the cell of an exhibit that fills it."""

    page: str
    """Such as `10.00`."""
    line: str
    """With as many digits as that page's addresses have: `010` on page 10.00, but `01` on page 20.10."""
    column: str
    """Two digits. It is empty where the return's column is not known, and the cell then has no address."""
    row_key: str
    column_key: str
    sign: int = 1
    """-1 where the return shows the exhibit's figure with the other sign."""
    plus_rows: tuple[str, ...] = ()
    """Rows of the exhibit that the return adds to this one."""
    less_rows: tuple[str, ...] = ()
    """Rows of the exhibit that the return takes out of this one."""
    is_second_hand: bool = False
    """Whether the line or its sign is known only from a third party, and not from filed data."""

    @classmethod
    def restored(cls, fields: dict[str, Any]) -> "ReturnCell":
        """The cell that a notebook stored, in which a tuple has become a list."""
        return cls(**{**fields, "plus_rows": tuple(fields["plus_rows"]), "less_rows": tuple(fields["less_rows"])})

    @property
    def address(self) -> str:
        """`P100014001` for page 10.00, line 140, column 01."""
        if not self.column:
            return ""
        return f"P{self.page.replace('.', '')}{self.line}{self.column}"
