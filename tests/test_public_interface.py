"""Every public function is documented, with an example that runs."""

import doctest
import inspect
import re

import pytest

import condtruss


def public_functions():
    for name in condtruss.__all__:
        public = getattr(condtruss, name)
        if inspect.isfunction(public):
            yield pytest.param(public, id=name)
        elif inspect.isclass(public):
            for method, function in inspect.getmembers(public, inspect.isfunction):
                if not method.startswith("_"):
                    yield pytest.param(function, id=f"{name}.{method}")


@pytest.mark.slow
@pytest.mark.parametrize("function", list(public_functions()))
def test_its_example_runs(as_a_user, function):
    example = doctest.DocTestParser().get_doctest(function.__doc__, {}, function.__name__, None, None)
    result = doctest.DocTestRunner(optionflags=doctest.NORMALIZE_WHITESPACE | doctest.ELLIPSIS).run(example)
    assert result.attempted
    assert not result.failed


@pytest.mark.parametrize("function", list(public_functions()))
def test_it_documents_each_parameter_and_its_result(function):
    text, signature = inspect.getdoc(function), inspect.signature(function)
    described = " ".join(re.findall(r"^    ([\w*, ]+): ", text.partition("Args:")[2], re.M))
    assert set(signature.parameters) - {"self"} <= set(re.findall(r"\w+", described))
    assert ("Returns:" in text) == (signature.return_annotation is not None)
