"""Generated objects of each class that users store, and what each holds once it is loaded."""

import contextlib
import copy
import functools
import itertools
import pickle
import warnings

from support import generator
from support.outcomes import echo, flatten

import sharith

from . import subclasses
from .calls import OPTIONS, attempt, fields_of, takes

# Texts that one release has accepted, and a later one refuses.
REFUSED_LATER = [
    ("${x##*[^0-9]} + 1", {"dialect": "posix"}),
    ("x + " * 5000 + "1", {"max_work": 100}),
]


def _raised(function, *arguments, **keywords):
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")
        try:
            function(*arguments, **keywords)
        except sharith.ArithError as error:
            return error


def _shell(case):
    shell = sharith.Shell(
        case.variables, args=case.args, run_command=echo, on_warning=len, **case.options
    )
    for name, arguments, keywords in case.commands:
        with contextlib.suppress(sharith.ArithError):
            getattr(shell, name)(*arguments, **keywords)
    return shell


def _makers():
    """Each with a label, and the function that shows what its object holds."""
    for text, options in REFUSED_LATER:
        yield text, functools.partial(sharith.compile, text, **options), _expression
    source = generator.Commands(seed=24)
    for _ in range(300):
        text, options, case = source.text(2, damage=0.2), source.pick(OPTIONS), source.case()
        pairs = [(abs(source.integer()) % 2**63, source.value()) for _ in range(len(text) % 5)]
        yield pairs, functools.partial(sharith.IndexedArray, pairs), _array
        yield text, functools.partial(sharith.parse, text), _tree
        if takes(sharith.compile, options):
            call = functools.partial(sharith.evaluate, text, copy.deepcopy(case.variables))
            explain = functools.partial(sharith.explain, text, copy.deepcopy(case.variables))
            case.options |= options
            yield text, functools.partial(sharith.compile, text, **options), _expression
            yield text, functools.partial(_raised, call, **options), _error
            yield text, functools.partial(explain, **options), _explanation
            yield case.commands, functools.partial(_shell, case), _shell_contents
    for key in subclasses.SHELLS:
        yield key, functools.partial(subclasses.new_shell, key), subclasses.use_shell
    for maker, name in itertools.product(subclasses.MAKERS, subclasses.OWN_NAMES):
        make = functools.partial(subclasses.with_own_name, maker, name)
        show = functools.partial(subclasses.use_with_own_name, maker=maker, name=name)
        yield (maker, name), make, show


def _array(array):
    return type(array).__name__, list(array.items()), sharith.expand("${a[@]: -1}", {"a": array})


def _tree(tree):
    return repr(tree), [node.span for node in tree.walk()]


def _expression(rule):
    """What a text gives is compared elsewhere. Here it has to be what a new rule gives."""
    state = rule.__getstate__()
    variables = generator.Expansions(seed=1).variables()
    loaded = attempt(rule.evaluate, copy.deepcopy(variables))
    new = attempt(lambda: sharith.compile(**state).evaluate(variables))
    return repr(rule), loaded == new, pickle.loads(pickle.dumps(rule)) == rule


def _error(error):
    return error and fields_of(error) | {"hint": error.hint}


def _explanation(told):
    fields = {name: value for name, value in vars(told).items() if name != "error"}
    return fields | {"steps": list(map(tuple, told.steps)), "error": _error(told.error)}


def _shell_contents(shell):
    contents = {"variables": flatten(shell.variables), "args": shell.args}
    for text in "$(echo 1)", "typo", "2**63", "1 < 2 < 3", "min(1, 2)":  # which show the options
        contents[text] = attempt(shell.evaluate, text).get("value")
    for name in "xyvn":  # which show the attributes
        contents[name] = attempt(shell.assign, name, "1 + 1").get("raised")
    return contents | {"afterwards": flatten(shell.variables)}


def written():
    """For each object that this build can store: a label, its pickle, and how to show it."""
    for number, (label, make, show) in enumerate(_makers()):
        try:
            data = pickle.dumps(make(), protocol=2 + number % 4)
        except Exception:  # such as for a text with bad syntax
            continue
        yield label, data, show


def loaded(data, show):
    return attempt(lambda: show(pickle.loads(data)))
