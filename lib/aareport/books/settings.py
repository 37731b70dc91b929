"""Settings for the financial statements."""

from aareport.inputs.settings import Section


class Books(Section):
    """[The financial statements](books.md): what the ledger has, besides the insurance contracts."""
