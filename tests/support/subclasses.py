"""Subclasses with the usual overrides, in every combination.

The stored pickles in tests/data name what is in here, so keep every name.
"""

import functools
import itertools
import threading

import sharith

from .outcomes import flatten

# Names that a subclass may well choose for itself, and that a release has used too.
OWN_NAMES = """_host _evaluator _variables _store _options _declared _args _prepared _rule _text
    _names _columns _frame _flags _function_names _order _indexes _elements _last _lacks""".split()  # noqa: SIM905


def echo(command):
    return command.removeprefix("echo ") + "\n"


def _without_lock(self):
    return {name: value for name, value in vars(self).items() if name != "lock"}


def _in_an_envelope(self):
    return {"version": 1, "attributes": _without_lock(self)}


def _update(self, state):
    self.__dict__.update(state.get("attributes", state))


def _update_and_use(self, state):
    _update(self, state)
    self.log.append(self.evaluate("x"))


def _init_and_update(self, state):
    self.__init__()
    _update(self, state)


def _use_and_update(self, state):
    self.__init__({"x": 0})
    self.declare("fresh", "1 + 1", integer=True)
    self.args = ["0"]
    self.evaluate("x++")
    _update(self, state)


def _set_each(self, state):
    for name, value in state.items():
        setattr(self, name, value)


def _guard(self, name, value, *, append=False):
    self.log.append(name)
    if name == "PATH":
        raise PermissionError(name)
    sharith.Shell.assign(self, name, value, append=append)


def _set_args(self, args):
    self.log.append("args")
    sharith.Shell.args.fset(self, args)


def _logged(method):
    def wrapper(self, *arguments, **keywords):
        self.log.append(method.__name__)
        return method(self, *arguments, **keywords)

    return wrapper


STATES = {
    "": {},
    "getstate": {"__getstate__": _without_lock},
    "setstate": {"__setstate__": _update},
    "both": {"__getstate__": _without_lock, "__setstate__": _update},
    "envelope": {"__getstate__": _in_an_envelope, "__setstate__": _update},
    "use": {"__setstate__": _update_and_use},
    "init": {"__getstate__": _without_lock, "__setstate__": _init_and_update},
    "only_init": {"__setstate__": _init_and_update},
    "used_first": {"__setstate__": _use_and_update},
    "setattr": {"__setstate__": _set_each},
    "slots": {"__slots__": ("note",)},
}
METHODS = {
    "": {},
    "guard": {"assign": _guard},
    "logged": {
        name: _logged(getattr(sharith.Shell, name))
        for name in ("evaluate", "test", "let", "expand", "assign", "declare")
    },
    "setter": {"args": sharith.Shell.args.setter(_set_args)},
    "getattr": {"__getattr__": lambda self, name: getattr(None, name)},
}


def _registered(name, base, members):
    """Pickle finds a class by its name."""
    kind = globals()[name] = type(name, (base,), members | {"__module__": __name__})
    return kind


def run(self, command):
    return command


def _shell_class(state, methods):
    has_lock = "__getstate__" in STATES[state]

    def init(self, variables=None, **options):
        self.log, self.note = [], "kept"
        sharith.Shell.__init__(self, variables, run_command=self.run, **options)
        if has_lock:
            self.lock = threading.Lock()

    members = {"__init__": init, "run": run} | STATES[state] | METHODS[methods]
    return _registered(f"Shell_{state}_{methods}", sharith.Shell, members)


SHELLS = {key: _shell_class(*key) for key in itertools.product(STATES, METHODS)}


def new_shell(key):
    shell = SHELLS[key]({"x": 3, "a": [1, 2], "fixed": 1}, args=["5"], nounset=True)
    shell.declare("n", integer=True)
    shell.declare("fixed", readonly=True)
    return shell


def _value_or_refusal(step):
    try:
        return step()
    except sharith.ArithError as error:
        return str(error)


def use_shell(shell):
    def set_args():
        shell.args = ["6", "7"]

    steps = [
        lambda: shell.evaluate("x += $1 + $(2)"),
        lambda: (shell.test("a[1]"), shell.let("a[2]=x"), shell.expand("${a[@]}")),
        lambda: shell.evaluate("typo"),
        lambda: shell.evaluate("fixed++"),
        lambda: shell.assign("n", "1 + 1"),
        set_args,
        lambda: (shell.args, shell.note, flatten(shell.variables)),
    ]
    return [_value_or_refusal(step) for step in steps]


class Advised(sharith.ArithError):
    @property
    def hint(self):
        return f"see the manual ({super().hint})"


class Cached(sharith.ArithError):
    @functools.cached_property
    def hint(self):
        return f"cached ({super().hint})"


class Constant(sharith.ArithSyntaxError):
    hint = "always"


class Bounded(sharith.IndexedArray):
    def __setitem__(self, index, value):
        super().__setitem__(index, max(value, 2))


class Shifted(sharith.Expression):
    def evaluate(self, variables=None):
        return super().evaluate(variables) + 1


PLAIN = {
    kind.__name__: _registered(f"Plain{kind.__name__}", kind, {})
    for kind in (sharith.Shell, sharith.Expression, sharith.IndexedArray, sharith.ArithError)
}
MAKERS = {
    "Advised": lambda: Advised("no"),
    "Cached": lambda: Cached("no"),
    "Constant": lambda: Constant("no"),
    "Bounded": lambda: Bounded({3: 1}),
    "Shifted": lambda: Shifted("x * 2", nounset=True),
    "Shell": lambda: PLAIN["Shell"]({"x": 1}, args=[2]),
    "Expression": lambda: PLAIN["Expression"]("x + 1"),
    "IndexedArray": lambda: PLAIN["IndexedArray"]({7: 1, 2: 5}),
    "ArithError": lambda: PLAIN["ArithError"]("no", expression="1 +", position=2),
}


def use(made):
    if isinstance(made, sharith.Shell):
        return made.evaluate("x + $1"), made.expand("$x"), made.assign("y", 1), made.variables
    if isinstance(made, sharith.Expression):
        on_columns = made.evaluate_columns({"x": [4]}).tolist()
        return made.evaluate({"x": 4}), on_columns, sorted(made.reads), repr(made)
    if isinstance(made, sharith.IndexedArray):
        return sharith.expand("$((a[9] = a[-1])) ${a[@]:3}", {"a": made}), dict(made)
    return str(made), made.hint, made.render()


def with_own_name(maker, name):
    made = MAKERS[maker]()
    setattr(made, name, "own")
    return made
