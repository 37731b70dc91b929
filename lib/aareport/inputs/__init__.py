"""Parameter sets and tables: reading, checking and messages."""

from aareport.inputs.loader import Inputs, read_inputs

__all__ = ["Inputs", "read_inputs"]
