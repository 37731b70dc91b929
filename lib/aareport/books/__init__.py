"""The financial statements: the balance sheet, profit or loss, and their ties to the ledger."""
