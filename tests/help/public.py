"""The public interface, as found in the running code, and what its docstrings say of it."""

import functools
import inspect
import re
import typing

from numpydoc.docscrape import NumpyDocString

import corrlab as cl
from corrlab.presentation.result import Result
from corrlab.tasks.registry import FOLDERS, module_of

NAMES = {name: getattr(cl, name) for name in cl.__all__ if name != "__version__"}


def parsed(thing):
    return NumpyDocString(inspect.cleandoc(thing.__doc__ or ""))


def entries(thing, section):
    """Each name that a section of the docstring lists, with its entry. `a, b : int` lists two."""
    return {
        name.strip(): entry for entry in parsed(thing)[section] for name in entry.name.split(",")
    }


def columns_in(lines):
    """The names that begin the items of a list, as in "- ``low``, ``high``: the interval"."""
    heads = re.findall(r"^ *- ((?:``[^`]+``,?\s*)+):", "\n".join(lines), flags=re.MULTILINE)
    return {name for head in heads for name in re.findall("``([^`]+)``", head)}


def members(kind):
    """The public attributes and methods of a class, which are those that its docstring lists."""
    return entries(kind, "Attributes") | entries(kind, "Methods")


def _classes_in(hint):
    if isinstance(hint, list):  # These are the arguments of a decorator, and are not returned.
        return
    if typing.get_origin(hint) is None and inspect.isclass(hint):
        yield hint
    for inner in typing.get_args(hint):
        yield from _classes_in(inner)


def _returned_by(thing):
    """corrlab's classes that a function, a property or a dataclass's field says it gives."""
    function = getattr(thing, "fget", thing)
    hint = getattr(thing, "type", None)
    if inspect.isfunction(function):
        hint = function.__annotations__.get("return")
        if isinstance(hint, str):  # A class that is imported only for type checkers is not found.
            hint = function.__globals__.get(hint)
    return [kind for kind in _classes_in(hint) if kind.__module__.startswith("corrlab.")]


def _descendants(kind):
    for child in kind.__subclasses__():
        yield child
        yield from _descendants(child)


@functools.cache
def interface():
    """Every public function, class and method by its name, such as "load" or "Data.export"."""
    for folder in FOLDERS:  # Some results are defined only when they are first asked for.
        module_of(folder, "text")
    results = [kind for kind in _descendants(Result) if kind.__module__.startswith("corrlab.")]
    # A result with no summary serves only a headline, and is never returned.
    results = [kind for kind in results if kind._answer is not Result._answer]
    found, waiting = {}, [*NAMES.values(), *results]
    while waiting:
        thing = waiting.pop(0)
        if thing.__qualname__ in found:
            continue
        found[thing.__qualname__] = thing
        waiting += _returned_by(thing)
        if inspect.isclass(thing):
            waiting += [getattr(thing, name) for name in entries(thing, "Methods")]
            for name in entries(thing, "Attributes"):
                field = getattr(thing, "__dataclass_fields__", {}).get(name)
                waiting += _returned_by(field or inspect.getattr_static(thing, name, None))
    # `cl.calibrate()` returns a step for a lab, which has nothing to read or call.
    return {name: thing for name, thing in found.items() if name != "Task"}


def real_members(instance):
    """All that an object has under a name with no underscore, less what a library gave it."""
    theirs = [kind for kind in type(instance).__mro__ if _is_a_librarys(kind)]
    inherited = {name for kind in theirs for name in dir(kind)}
    return {name for name in dir(instance) if not name.startswith("_")} - inherited


def _is_a_librarys(kind):
    return not any(base.__module__.startswith("corrlab.") for base in kind.__mro__)
