"""The valuation that a build passes to its notebooks."""

from aareport.valuation.handoff import hand_over, take_over
from support import EXAMPLE


def test_the_example_is_handed_over_whole_in_a_small_file(value_file, tmp_path, monkeypatch):
    v, file = value_file(EXAMPLE).v, tmp_path / "valuation.pickle"
    for name, setting in hand_over(v, EXAMPLE, file).items():
        monkeypatch.setenv(name, setting)
    assert take_over(EXAMPLE).headlines == v.headlines
    assert file.stat().st_size < 50e6  # a view of overlapping windows, if kept, is saved as gigabytes
