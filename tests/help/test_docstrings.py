"""`help` is true and whole, for every public name and for all that those return.

The docstrings are in NumPy's style, and `cl.Staircase` is a model of it:

- A parameter's line ends in `default VALUE`, or in `optional` if the default is None or is long.
- A class lists its public members under Attributes and Methods. The rest are internal.
- A table's columns are a list whose items begin with their names: "- ``low``, ``high``: ...".
- An example imports what it uses, and leaves what it made in a variable, where the tests find it.
"""

import ast
import doctest
import inspect
import io
import re

import cloudpickle
import pandas as pd
import pytest

import corrlab as cl
from corrlab.reports.dictionary import ADDED
from corrlab.tasks.registry import TASKS
from corrlab.tasks.task import Task
from tests.help.cases import INTERNAL, MORE, USERS_COLUMNS
from tests.help.public import NAMES, columns_in, entries, interface, members, parsed, real_members

EVERYTHING = sorted(interface())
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
            is_rounded = isinstance(default, float)
            assert stated == (pytest.approx(default, rel=1e-3) if is_rounded else default), key


@pytest.mark.parametrize("name", FUNCTIONS)
def test_a_function_says_what_it_returns(name):
    thing = interface()[name]
    results = parsed(thing)["Returns"]
    assert bool(results) == (thing.__annotations__["return"] is not None)
    assert all(result.type and result.desc for result in results)


@pytest.mark.parametrize("name", EVERYTHING)
def test_a_docstring_has_a_first_sentence_and_an_example_and_points_only_to_public_names(name):
    doc = parsed(interface()[name])
    assert doc["Examples"]
    assert len(doc["Summary"]) == 1
    assert doc["Summary"][0].endswith((".", "?"))
    for others, _ in doc["See Also"]:
        for other, _ in others:
            owner, _, method = other.partition(".")
            assert owner in interface()
            assert not method or hasattr(interface()[owner], method)
    assert set(re.findall(r"\bcl\.(\w+)", interface()[name].__doc__)) <= set(NAMES)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:SIMULATED")
@pytest.mark.parametrize("name", EVERYTHING)
def test_the_example_runs_and_what_it_makes_is_as_documented(name, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    thing = interface()[name]
    made = [*run_example(name), *MORE.get(name, list)()]
    if name in CLASSES:
        instances = [each for each in made if isinstance(each, thing)]
        assert instances, "The example must leave one in a variable."
        check_members(thing, instances)
    elif thing.__annotations__["return"] is pd.DataFrame:
        check_columns(parsed(thing)["Returns"][0].desc, made, name)


def run_example(name):
    """Run one docstring's examples with nothing imported, and return their variables' values."""
    test = doctest.DocTestParser().get_doctest(interface()[name].__doc__, {}, name, None, 0)
    assert test.examples
    report = io.StringIO()
    runner = doctest.DocTestRunner(verbose=False, optionflags=doctest.NORMALIZE_WHITESPACE)
    failed, _ = runner.run(test, out=report.write, clear_globs=False)
    assert not failed, report.getvalue()
    return test.globs.values()


def check_members(kind, instances):
    for name, entry in members(kind).items():
        assert entry.desc, name
        values = [getattr(each, name) for each in instances]
        if name in TASKS and isinstance(values[0], pd.DataFrame):
            # A table of answers is explained by the data dictionary.
            assert set(values[0]) <= {*TASKS[name].table.columns, *ADDED}
        else:
            check_columns(entry.desc, values, name)
    if not issubclass(
        kind, Task
    ):  # Another test holds a task to the attributes it was released with.
        internal = " ".join(INTERNAL.get(base.__name__, "") for base in kind.__mro__).split()
        assert real_members(instances[0]) - set(members(kind)) - set(internal) == set()


def check_columns(description, values, name):
    tables = [value for value in values if isinstance(value, pd.DataFrame)]
    levels = [table.columns.to_frame().to_numpy().ravel() for table in tables]
    real = {column for own in levels for column in own} - USERS_COLUMNS
    if "Its other columns are" in " ".join(description):
        assert columns_in(description) <= real, name
    else:
        assert columns_in(description) == real, name


def test_no_fingerprint_setting_or_pickle_depends_on_a_docstring(monkeypatch):
    def made():
        @cl.design
        def dots(canvas, x, y):
            canvas.fill_circles(250 * x, 250 * y, 2)

        @cl.task(["a"], "Is it there?", choices=["Yes", "No"])
        def seen(canvas, trial, rng):
            canvas.fill_circle(240, 160, 20)

        tasks = [seen, cl.Estimation(dots), cl.Reproduction(), cl.Question("Why?")]
        pickled = cloudpickle.dumps(cl.Lab(tasks))
        return [dots.label, seen.label, *(task.settings() for task in tasks)], pickled

    before, _ = made()
    for thing in interface().values():
        monkeypatch.setattr(thing, "__doc__", "This docstring was edited.")
    after, pickled = made()
    assert after == before
    assert b"docstring was edited" not in pickled
