"""The financial statements."""

from aareport.chapters.statements.position import financial_position

STEPS = (financial_position,)
