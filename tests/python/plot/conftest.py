import pytest
from matplotlib import pyplot


@pytest.fixture(autouse=True)
def no_display():
    pyplot.switch_backend("agg")
    pyplot.close("all")  # those of the docstrings
    yield
    pyplot.close("all")
