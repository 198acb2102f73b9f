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


def examples(*, with_database):
    return [each for each in public_functions() if ("connect(" in each.values[0].__doc__) == with_database]


@pytest.mark.parametrize("function", examples(with_database=False))
def test_its_example_runs(function, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    run_example(function)


@pytest.mark.newest_server_only
@pytest.mark.parametrize("function", examples(with_database=True))
def test_its_example_runs_on_a_database(as_a_user, closing_connections, function):
    run_example(function)


def run_example(function):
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
