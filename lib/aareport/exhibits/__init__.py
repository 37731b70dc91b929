"""What a notebook cell can put in the report."""

from aareport.exhibits.block import Block, Part
from aareport.exhibits.charts import Chart
from aareport.exhibits.prose import Finding, Text, ref
from aareport.exhibits.table import Column, Exhibit, Row

__all__ = ["Block", "Chart", "Column", "Exhibit", "Finding", "Part", "Row", "Text", "ref"]
