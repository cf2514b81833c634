"""Freezes generated objects of each class that users store, with what each shows once loaded.

With the release installed, and from the folder tests: python -m support.stored COMMIT
"""

import base64
import contextlib
import copy
import functools
import gzip
import inspect
import itertools
import json
import pickle
import sys
import warnings

import cloudpickle

import sharith

from . import generator, subclasses
from .outcomes import flatten
from .project import DATA

FOLDER = DATA / "pickles"
OPTIONS = [
    *[{}] * 4,
    {"expanded": True},
    {"overflow": "raise"},
    {"readonly": True},
    {"nounset": True},
    {"max_work": 5000},
    {"dialect": "posix"},
    {"dialect": "bash5.3", "extglob": True},
    {"strict": True},
    {"strict": True, "readonly": True, "functions": {"min": min}},
    {"expanded": True, "literal_keys": True},
]
RULES = ["x * 2", "x = y + 1", "a[y]", "m[$k]", "$x", "010", "2**63", "typo", "min(x, y)"]
ERROR_FIELDS = ["reason", "expression", "token", "position", "row", "hint"]
ERROR_FIELDS += ["code", "name", "in_subscript", "outcome"]  # which early releases lack


def _result(function, *arguments, **keywords):
    """What it gives, or the error that it raises."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            return function(*arguments, **keywords)
        except sharith.ArithError as error:
            return error


def _value(function, *arguments):
    result = _result(function, *arguments)
    return type(result).__name__ if isinstance(result, Exception) else result


# What each kind of object shows


def array(loaded):
    last = sharith.expand("${a[@]: -1}", {"a": loaded})
    return {"type": type(loaded).__name__, "items": list(loaded.items()), "last": last}


def tree(loaded):
    return {"repr": repr(loaded), "spans": [node.span for node in loaded.walk()]}


def expression(loaded):
    assert pickle.loads(pickle.dumps(loaded)) == loaded
    return {"text": loaded.text}


def rule(loaded):
    """Its text is one that shows its options."""
    record = {"x": 5, "y": 1, "a": [7, 8], "m": {"US$5": 9}, "k": "US$5"}
    return expression(loaded) | {"value": _value(loaded.evaluate, record), "x": record["x"]}


def error(loaded):
    fields = {name: getattr(loaded, name) for name in ERROR_FIELDS if hasattr(loaded, name)}
    return {"type": type(loaded).__name__, "message": str(loaded), **fields}


def explanation(loaded):
    changes = {name: repr(change) for name, change in loaded.changes.items()}
    of_error = error(loaded.error) if loaded.error else {}
    return vars(loaded) | {"changes": changes, "error": None} | of_error


def shell(loaded):
    shown = {"variables": flatten(loaded.variables), "args": loaded.args}
    for text in "$(echo 1)", "typo", "2**63", "1 < 2 < 3", "min(1, 2)":  # which show the options
        shown[text] = _value(loaded.evaluate, text)
    for name in "xyvn":  # which show the attributes
        shown[name] = _value(loaded.assign, name, "1 + 1")
    return shown | {"afterwards": flatten(loaded.variables)}


def shell_subclass(loaded):
    return {"steps": subclasses.use_shell(loaded)}


def other_subclass(loaded):
    kept = {name: True for name in subclasses.OWN_NAMES if getattr(loaded, name, None) == "own"}
    return {"use": subclasses.use(loaded), **kept}


def shown_by(sample):
    """In the form that JSON gives back."""
    loaded = pickle.loads(base64.b64decode(sample["pickle"]))
    return json.loads(json.dumps(globals()[sample["kind"]](loaded)))


# Making them


def _takes(options):
    return options.keys() <= inspect.signature(sharith.compile).parameters.keys()


def _used_shell(case, options):
    hooks = {"run_command": subclasses.echo, "on_warning": len}
    made = sharith.Shell(case.variables, args=case.args, **hooks, **options)
    for name, arguments, keywords in case.commands:
        _result(getattr(made, name), *arguments, **keywords)
    return made


def _generated():
    source = generator.Commands(seed=24)
    for _ in range(150):
        text, options, case = source.text(2, damage=0.2), source.pick(OPTIONS), source.case()
        pairs = [(abs(source.integer()) % 2**63, source.value()) for _ in range(len(text) % 5)]
        yield array, sharith.IndexedArray(pairs)
        yield tree, _result(sharith.parse, text)
        if _takes(options):
            yield expression, _result(sharith.compile, text, **options)
            yield error, _result(sharith.evaluate, text, copy.deepcopy(case.variables), **options)
            yield explanation, sharith.explain(text, copy.deepcopy(case.variables), **options)
            yield shell, _used_shell(case, options)


def _objects():
    """Each with the function that shows it. An error stands where it could not be made."""
    yield from _generated()
    for text, options in itertools.product(RULES, filter(_takes, OPTIONS[3:])):
        yield rule, _result(sharith.compile, text, **options)
    # One release has accepted these, and a later one refuses them.
    yield expression, _result(sharith.compile, "${x##*[^0-9]} + 1", dialect="posix")
    yield expression, _result(sharith.compile, "x + " * 5000 + "1", max_work=100)
    for key in subclasses.SHELLS:
        yield shell_subclass, subclasses.new_shell(key)
    for maker, name in itertools.product(subclasses.MAKERS, subclasses.OWN_NAMES):
        if not hasattr(subclasses.MAKERS[maker](), name):  # which an early release has for itself
            yield other_subclass, subclasses.with_own_name(maker, name)


def _samples():
    def sample(show, data, **more):
        return {"kind": show.__name__, "pickle": base64.b64encode(data).decode(), **more}

    protocols = itertools.cycle([0, 1, 2, 3, 4, 5, 5])
    for show, made in _objects():
        if isinstance(made, Exception) == (show is error) or show is other_subclass:
            with contextlib.suppress(TypeError, AttributeError, pickle.PicklingError):
                yield sample(show, pickle.dumps(made, next(protocols)))
    # These hold their class by value, as that of a notebook is held, and so its bytecode too.
    cloudpickle.register_pickle_by_value(subclasses)
    for state, methods in subclasses.SHELLS:
        # With a setter they would hold our getter too, which in 0.1 and 0.2 read private state.
        if methods == "setter" and sharith.__version__ in ("0.1.0", "0.2.0"):
            continue
        with contextlib.suppress(TypeError, pickle.PicklingError):
            data = cloudpickle.dumps(subclasses.new_shell((state, methods)))
            yield sample(shell_subclass, data, python=sys.implementation.cache_tag)


@functools.cache
def frozen(commit):
    with gzip.open(FOLDER / f"{commit}.jsonl.gz", "rt") as file:
        return [json.loads(line) for line in file]


def freeze(commit):
    faithful = shell_subclass(subclasses.new_shell(("", "")))
    with gzip.open(FOLDER / f"{commit}.jsonl.gz", "wt") as file:
        for sample in list(_samples()):
            # A release may have stored a subclass of Shell that it could not load itself.
            shows = faithful if sample["kind"] == "shell_subclass" else shown_by(sample)
            print(json.dumps(sample | {"shows": shows}), file=file)


if __name__ == "__main__":
    freeze(sys.argv[1])
