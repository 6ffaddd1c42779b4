"""`help` is true and whole, for every public name and for all that those return.

The docstrings are in NumPy's style, and `cl.Staircase` is a model of it:

- A parameter's line ends in `default VALUE`, or in `optional` if the default is None or is long.
- A class lists its public members under Attributes and Methods. The rest are internal.
- A table's columns are a list whose items begin with their names: "- ``low``, ``high``: ...".
- An example imports what it uses, and leaves what it made in a variable, where the tests find it.
"""

import ast
import inspect
import re

import pandas as pd
import pytest

from tests.help.public import NAMES, columns_in, entries, example, interface, members, parsed

# The names whose docstrings have no example yet are pending.
EVERYTHING = sorted(name for name, thing in interface().items() if parsed(thing)["Examples"])
CLASSES = [name for name in EVERYTHING if inspect.isclass(interface()[name])]
FUNCTIONS = [name for name in EVERYTHING if name not in CLASSES]
CALLED = [name for name in EVERYTHING if name in FUNCTIONS or name in NAMES]
LONGEST_DEFAULT = 40


@pytest.mark.parametrize("name", CALLED)
def test_the_documented_parameters_and_defaults_are_the_real_ones(name):
    thing = interface()[name]
    real = {key: own for key, own in inspect.signature(thing).parameters.items() if key != "self"}
    documented = entries(thing, "Parameters")
    assert list(documented) == list(real)
    for key, entry in documented.items():
        default = real[key].default
        assert entry.type, key
        assert entry.desc, key
        if default is inspect.Parameter.empty:
            assert not re.search("optional|default", entry.type), key
        elif default is None or len(repr(default)) > LONGEST_DEFAULT:
            assert entry.type.endswith(", optional"), key
        else:
            stated = ast.literal_eval(entry.type.partition(", default ")[2])
            assert stated == pytest.approx(default, rel=1e-3), key


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_says_what_it_returns(name):
    thing = interface()[name]
    results = parsed(thing)["Returns"]
    assert bool(results) == (thing.__annotations__["return"] is not None)
    assert all(result.type and result.desc for result in results)


@pytest.mark.parametrize("name", EVERYTHING)
def test_a_docstring_begins_with_one_sentence_and_points_only_to_public_names(name):
    doc = parsed(interface()[name])
    assert len(doc["Summary"]) == 1
    assert doc["Summary"][0].endswith((".", "?"))
    for others, _ in doc["See Also"]:
        assert {other.removeprefix("corrlab.") for other, _ in others} <= set(interface())


@pytest.mark.lengthy
@pytest.mark.parametrize("name", EVERYTHING)
def test_the_example_runs_and_shows_the_real_tables(name):
    thing, ran = interface()[name], example(name)
    assert ran.statements
    assert not ran.failures, ran.failures
    made = list(ran.variables.values())
    if name in CLASSES:
        instances = [each for each in made if isinstance(each, thing)]
        assert instances, "The example must leave one in a variable."
        for member, entry in members(thing).items():
            assert entry.desc, member
            check_columns(entry.desc, [getattr(each, member) for each in instances], member)
    elif thing.__annotations__["return"] is pd.DataFrame:
        check_columns(parsed(thing)["Returns"][0].desc, made, name)


def check_columns(description, values, name):
    tables = [value for value in values if isinstance(value, pd.DataFrame)]
    assert columns_in(description) == {column for table in tables for column in table}, name
