"""Subclasses with the usual overrides, in every combination that makes sense."""

import copy
import functools
import inspect
import itertools
import pickle
import threading
import weakref

import cloudpickle

import sharith
from sharith.compat import simpleeval

from .calls import attempt

# Names that a subclass may well choose for itself, and that a release has used too.
OWN_NAMES = """_host _evaluator _variables _store _options _declared _args _prepared _rule _text
    _names _columns _frame _flags _function_names _order _indexes _elements _last _lacks""".split()  # noqa: SIM905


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


def _set_each(self, state):
    for name, value in state.items():
        setattr(self, name, value)


def _guard(self, name, value, *, append=False):
    self.log.append(name)
    if name == "PATH":
        raise PermissionError(name)
    sharith.Shell.assign(self, name, value, append=append)


def _assign_by_declare(self, name, value, *, append=False):
    self.log.append(name)
    self.declare(name, value)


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
    "setattr": {"__setstate__": _set_each},
    "slots": {"__slots__": ("note",)},
    "reduce": {"__reduce__": lambda self: (type(self), ({"x": "reduced"},))},
}
METHODS = {
    "": {},
    "guard": {"assign": _guard},
    "declaring": {"assign": _assign_by_declare},
    "logged": {
        name: _logged(getattr(sharith.Shell, name))
        for name in ("evaluate", "test", "let", "expand", "assign", "declare")
    },
    "setter": {"args": sharith.Shell.args.setter(_logged(sharith.Shell.args.fset))},
    "getattr": {"__getattr__": lambda self, name: getattr(None, name)},
}
COPIES = {
    "none": lambda original: original,
    "copy": copy.copy,
    "deepcopy": copy.deepcopy,
    "pickle": lambda original: pickle.loads(pickle.dumps(original)),
}


def _registered(name, base, members):
    """Pickle finds a class by its name."""
    kind = globals()[name] = type(name, (base,), members | {"__module__": __name__})
    return kind


def _shell_class(state, methods):
    def init(self, variables=None, **options):
        self.log, self.note = [], "kept"
        sharith.Shell.__init__(self, variables, run_command=self.run, **options)
        if "__getstate__" in STATES[state]:
            self.lock = threading.Lock()

    members = {"__init__": init, "run": _run} | STATES[state] | METHODS[methods]
    return _registered(f"Shell_{state}_{methods}", sharith.Shell, members)


def _run(self, command):
    return command


_run.__name__ = "run"
SHELLS = {key: _shell_class(*key) for key in itertools.product(STATES, METHODS)}


def new_shell(key):
    shell = SHELLS[key]({"x": 3, "a": [1, 2], "fixed": 1}, args=["5"], nounset=True)
    shell.declare("n", integer=True)
    shell.declare("fixed", readonly=True)
    return shell


def _value_or_refusal(step):
    try:
        return step()
    except (sharith.ArithError, PermissionError) as error:
        return str(error)


def use_shell(shell):
    def set_args():
        shell.args = ["6", "7"]

    steps = [
        lambda: shell.evaluate("x += $1 + $(2)"),
        lambda: (shell.test("a[1]"), shell.let("a[2]=x"), shell.expand("${a[@]}")),
        lambda: shell.evaluate("typo"),
        lambda: shell.evaluate("fixed++"),
        set_args,
        lambda: (shell.args, shell.note, dict(shell.variables)),
    ]
    return [_value_or_refusal(step) for step in steps]


def _assign(shell):
    steps = [
        lambda: shell.assign("n", "1 + 1"),
        lambda: shell.declare("m", "2 * 3", integer=True),
        lambda: shell.declare("PATH", "/x"),
    ]
    results = [_value_or_refusal(step) for step in steps]
    return {"results": results, "variables": shell.variables, "log": shell.log}


def _use_copy(key, duplicate):
    original = new_shell(key)
    return {"copy": use_shell(duplicate(original)), "original's args": original.args}


FAITHFUL_COPY = _use_copy(("", ""), COPIES["none"]) | {"original's args": ("5",)}


def shells():
    for key, how in itertools.product(SHELLS, COPIES):
        yield (*key, how), attempt(_use_copy, key, COPIES[how])
    for methods in METHODS:
        yield ("", methods, "assign"), attempt(_assign, new_shell(("", methods)))
    yield ("", "", "declare in a copy"), attempt(_declare_in_a_copy)
    yield ("", "", "diamond"), attempt(lambda: copy.copy(_Diamond()).log)
    yield ("", "", "proxy"), attempt(lambda: _Proxy(sharith.Shell({"x": 4})).expand("$x"))
    yield ("", "", "sealed"), attempt(_assign_sealed_args)
    yield ("", "", "args before init"), attempt(lambda: _Early().evaluate("$1"))


def _declare_in_a_copy():
    shell = sharith.Shell()
    copy.copy(shell).declare("n", integer=True)
    shell.assign("n", "1 + 1")
    return shell.variables


def _assign_sealed_args():
    shell = _Sealed()
    shell.is_sealed = True
    shell.args = [1]
    return shell.args


class _Sealed(sharith.Shell):
    is_sealed = False

    def __setattr__(self, name, value):
        assert name == "args" or not self.is_sealed
        super().__setattr__(name, value)


class _Proxy(sharith.Shell):
    def __init__(self, inner):
        self.inner = inner

    def __getattr__(self, name):
        return getattr(self.inner, name)


class _Top(sharith.Shell):
    def __setstate__(self, state):
        vars(self).update(state, log=["top"])


class _Left(_Top):
    pass


class _Right(_Top):
    def __setstate__(self, state):
        super().__setstate__(state)
        self.log.append("right")


class _Diamond(_Left, _Right):
    pass


class _Early(sharith.Shell):
    def __init__(self):
        self.args = [4]
        super().__init__(args=self.args)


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


class Coded(sharith.ArithError):
    def __init__(self, message):
        super().__init__(message, expression="1 +")
        self.code, self.name = [404], 7


class Counting(sharith.Store):
    """It has a number under a name that a later release gave to a method."""

    element_count = 2
    get = set = {}.get
    array_kind = staticmethod(lambda name: "indexed")
    keys = staticmethod(lambda name: [0, 5])
    get_element = staticmethod(lambda name, key: key in (0, 5) or None)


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
    "Coded": lambda: Coded("no"),
    "Counting": Counting,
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
        return made.evaluate({"x": 4}), on_columns, made.reads, repr(made)
    if isinstance(made, sharith.IndexedArray):
        return sharith.expand("$((a[9] = a[-1])) ${a[@]:3}", {"a": made}), dict(made)
    if isinstance(made, sharith.Store):
        return sharith.expand("${#a[@]} ${a[@]:1}", made), sharith.explain("${#a[@]}", made).value
    return str(made), made.hint, made.render()


def with_own_name(maker, name):
    made = MAKERS[maker]()
    setattr(made, name, "own")
    return made


def use_with_own_name(made, maker, name):
    """Some classes have never kept a subclass's attributes in their copies."""
    assert use(made) == use(MAKERS[maker]())
    return {"kept": True} if getattr(made, name, None) == "own" else {}


def _use_other(maker, how, name=None):
    if name is None:
        return use(COPIES[how](MAKERS[maker]()))
    return use_with_own_name(COPIES[how](with_own_name(maker, name)), maker, name)


def others():
    for case in itertools.product(MAKERS, COPIES, [None, *OWN_NAMES]):
        yield case, attempt(_use_other, *case)


CALLBACKS = COPIES | {
    "weak": lambda method: weakref.WeakMethod(method)(),
    "cloudpickle": lambda method: pickle.loads(cloudpickle.dumps(method)),
    "wraps": lambda method: functools.wraps(method)(lambda given: method(given)),
    "unbound": lambda method: method.__func__.__get__(method.__self__),
}


def _use_callback(method, way, argument):
    callback = CALLBACKS[way](method)
    return callback(argument), callback.__name__, list(inspect.signature(callback).parameters)


def methods():
    owners = [
        (sharith.Shell({"x": 1}), ["evaluate", "test", "let", "expand"], "x"),
        (sharith.compile("x"), ["evaluate"], {"x": 1}),
        (simpleeval.SimpleEval({}, {}, {"x": 1}), ["eval"], "x"),
        (simpleeval.EvalWithCompoundTypes({}, {}, {"x": 1}), ["eval"], "[x]"),
    ]
    for owner, names, argument in owners:
        for name, way in itertools.product(names, CALLBACKS):
            outcome = attempt(_use_callback, getattr(owner, name), way, argument)
            yield (type(owner).__name__, name, way), outcome
