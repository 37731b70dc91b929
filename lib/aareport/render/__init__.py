"""From executed notebooks to a report."""
