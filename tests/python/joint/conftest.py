import warnings

import pytest


@pytest.fixture
def doubted():
    """Calls a question, and returns its answer and the kinds of its warnings."""

    def ask(question, *arguments, **options):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            answer = question(*arguments, **options)
        return answer, [warning.message.kind for warning in caught]

    return ask
