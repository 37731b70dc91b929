import pytest

from aareport.capital.items import PARTS

NONE = dict.fromkeys(PARTS, 0) | {"available": 1000, "operational": 10}


@pytest.fixture
def section():
    """A `capital` section in which the parts named are calculated, and the rest are given."""

    def section(parts="", given=None, **settings):
        rest = {name: amount for name, amount in NONE.items() if name not in parts.split()}
        return {"guideline": 2026, "given": rest | (given or {}), **settings}

    return section


@pytest.fixture
def test(value, section):
    def test(parts="", given=None, others=None, **settings):
        alone = {"valuation_date": "2026-12-31", "discount": None, "margins": None}
        return value(**alone | (others or {}), capital=section(parts, given, **settings))

    return test


@pytest.fixture
def refused(test):
    def refused(*arguments, **settings):
        from aareport import InputError

        with pytest.raises(InputError) as caught:
            test(*arguments, **settings)
        return str(caught.value)

    return refused
