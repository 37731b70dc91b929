"""One case for each note, which its notebook works through in visible cells and the report shows step by step."""
