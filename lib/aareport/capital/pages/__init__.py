"""The section `mct`: the two pages of the capital test that the Duration note works through."""
