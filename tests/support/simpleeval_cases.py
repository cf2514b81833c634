"""Seeded cases for the drop-in: a text, the values of its names, and a way to use an evaluator."""

import ast
import collections
import copy
import decimal
import functools
import operator
import os
import re
import types
import warnings

BINARY = "+|-|*|//|%|/|&|^|<|<=|>|>=|==|!=|and|or|and|or|in|not in|is|is not".split("|")  # noqa: SIM905
ATOMS = ["a", "b", "c", "é", "a", "b", "True", "None", "0", "1", "3", "0x1f", "1.5", "'s'", "''"]
ODD_ATOMS = [
    *("missing", "int", "2**64", "1j", "b'x'", "...", "'long text'", "record", "row", "odd"),
    *("os", "hidden", "row.__class__", "'{}'.format", "row.system", "(lambda: 1)()", "nope(1)"),
    *("(1if a else 2)", r"'\d'", r"'\n'", "9**9**9", "'s' * 10**6", "1 << 10**5", "(a @ b)"),
    *(
        "(1, 's')",
        "[1, 2]",
        "[]",
        "('long text',)",
        "[*record]",
        "{1: a}",
        "{a, 1}",
        "(a := 1)",
        "stop()",
        "int(*[1])",
        "partial(1)",
    ),
]
STATEMENTS = ["{}; 2", "{}\n2", "a = {}", "a += {}", "import os", "", "{} +", " {} ", "({}\n)"]


def expression(source, depth):
    if depth <= 0:
        return source.choice(ODD_ATOMS if source.random() < 0.08 else ATOMS)
    x, y, z = (expression(source, depth - source.randint(1, 2)) for _ in range(3))
    if source.random() < 0.45:
        return f"({x} {source.choice(BINARY)} {y})"
    forms = [
        f"({x} if {y} else {z})",
        f"({x} < {y} <= {z})",
        f"({x} and {y} and {z})",
        f"({source.choice(['-', '+', '~', 'not '])}{x})",
        f"(2 {source.choice(['**', '<<', '>>'])} small({x}))",
        f"note({x}, key={y})",
        f"(note({x}) + change({y}) - {z})",
        f"record[{source.choice([x, repr('size')])}]",
        f"'text'[{x}:{y}]",
        f"'text'[::{x}]",
        f"{source.choice(['row', 'record', f'({x})'])}.{source.choice(['size', 'real'])}",
        f"str({x}).upper()",
        f"[{x} for a in (1, 2) if {y}]",
        f"{{a: {x} for a in (b for b in 'xy')}}",
        f"({x} if odd else odd < {y} < {z})",
        f"({x}, {y})",
        f"[{x}, {y}]",
        'f"{a}{b:>4}"',
    ]
    return source.choice(forms)


def text(source):
    whole = expression(source, source.randint(0, 3))
    return source.choice(STATEMENTS).format(whole) if source.random() < 0.06 else whole


def values(source):
    kinds = [0, 1, 2, -7, 9, True, False, 2.5] * 3 + ["7", None, 2**70, [1, 2]]
    return {name: source.choice(kinds) for name in "abcé"}


def describe(value):
    return re.sub(r"(?i)0x[0-9a-f]+", "", repr(value))


def outcome(function, *arguments, **keywords):
    """The type of the value or exception, the thing itself, and the warnings."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            value = function(*arguments, **keywords)
        except Exception as error:
            value = error
    return type(value), describe(value), [(each.category, str(each.message)) for each in caught]


class Odd:
    """A value that records what is asked of it, and whose truth is an error every third time."""

    def __init__(self, log):
        self.log = log

    def __bool__(self):
        self.log.append("bool")
        if self.log.count("bool") % 3 == 0:
            raise ValueError("no truth")
        return True

    def __lt__(self, other):
        self.log.append("compare")
        return self

    __gt__ = __le__ = __ge__ = __lt__


class Session:
    """One side of a comparison: a module, and a log of every call that reaches the user's code."""

    def __init__(self, module, given_values, change):
        self.module, self.log, self.evaluator = module, [], None
        self.names = given_values | {
            "record": {"size": 3, 0: "zero", 1: [2]},
            "row": types.SimpleNamespace(size=4, system=os.system),
            "odd": Odd(self.log),
            "os": os,
            "hidden": [(eval,)],
        }

        def change_evaluator(value):
            if self.evaluator:
                change(self.evaluator)
            return value

        self.functions = {
            "int": int,
            "str": str,
            "small": lambda value: len(str(value)),
            "note": self.logged("note", lambda value, key=None: value),
            "stop": lambda: next(iter(())),
            "partial": functools.partial(abs),
            "change": change_evaluator,
        }

    def logged(self, name, function):
        def wrapper(*arguments, **keywords):
            self.log.append((name, describe(arguments), describe(keywords)))
            return function(*arguments, **keywords)

        return wrapper

    def keywords(self, kind_of_names, kind_of_operators):
        return {
            "names": kind_of_names(self),
            "functions": self.functions,
            "operators": kind_of_operators(self),
        }


def _editing_names(session):
    def look_up(node):
        session.log.append(describe(node.id))
        name, node.id = node.id, "b"
        return session.names[name]

    return look_up


def _logging_names(session):
    class Names(dict):
        def __getitem__(self, name):
            session.log.append(describe(name))
            return super().__getitem__(name)

    return Names(session.names)


def _logging_operators(session):
    stock = session.module.DEFAULT_OPERATORS
    return {kind: session.logged(kind.__name__, each) for kind, each in stock.items()}


NAMES = [
    *[lambda session: session.names] * 5,
    lambda session: collections.defaultdict(int, session.names),
    lambda session: collections.ChainMap(session.names),
    lambda session: None,
    lambda session: 5,
    _editing_names,
    _logging_names,
]
OPERATORS = [
    *[lambda session: None] * 6,
    lambda session: {ast.Add: operator.sub, ast.Lt: operator.neg, ast.USub: operator.sub},
    lambda session: collections.OrderedDict(session.module.DEFAULT_OPERATORS),
    lambda session: collections.ChainMap({}, session.module.DEFAULT_OPERATORS),
    lambda session: dict.fromkeys(session.module.DEFAULT_OPERATORS, functools.partial(max, 0)),
    _logging_operators,
]
CHANGES = [
    lambda evaluator: None,
    lambda evaluator: setattr(evaluator, "names", {"a": 10, "b": 20}),
    lambda evaluator: setattr(evaluator, "operators", {ast.Sub: max, ast.Add: min}),
    lambda evaluator: evaluator.operators.update({ast.Sub: operator.add, ast.Lt: operator.gt}),
    lambda evaluator: evaluator.functions.update(note=repr),
    lambda evaluator: evaluator.nodes.update({ast.Constant: _count_up}),
    lambda evaluator: evaluator.nodes.update({ast.Name: evaluator.nodes[ast.Constant]}),
    lambda evaluator: evaluator.nodes.pop(ast.Compare, None),
    lambda evaluator: setattr(evaluator, "nodes", collections.OrderedDict(evaluator.nodes)),
    lambda evaluator: setattr(evaluator, "_eval", lambda node: 8),
    lambda evaluator: setattr(evaluator, "_check_disallowed_items", _refuse_one),
    lambda evaluator: setattr(evaluator, "ATTR_INDEX_FALLBACK", False),
]
SETTINGS = [
    *[("MAX_POWER", 4_000_000)] * 8,
    ("MAX_POWER", 1),
    ("MAX_SHIFT", 1),
    *[("MAX_STRING_LENGTH", 4)] * 2,
    ("MAX_STRING_LENGTH", 4.5),
    ("MAX_COMPREHENSION_LENGTH", 1),
    ("DISALLOW_FUNCTIONS", [str]),
    ("DISALLOW_FUNCTIONS", {3}),
    ("DISALLOW_METHODS", ["upper"]),
    ("DEFAULT_NAMES", collections.OrderedDict(a=4)),
    ("DEFAULT_FUNCTIONS", collections.OrderedDict()),
    ("ATTR_INDEX_FALLBACK", False),
    ("_PRIMITIVE_TYPES", frozenset()),
]


def _count_up(node):
    """A handler that edits its node."""
    if type(node.value) is int:
        node.value += 1
    return node.value


def _refuse_one(value):
    if type(value) is int and value == 1:
        raise LookupError(value)


def _with_decimals(session):
    class Decimals(session.module.EvalWithCompoundTypes):
        @staticmethod
        def _eval_constant(node):
            return decimal.Decimal(str(node.value)) if type(node.value) is float else node.value

    return Decimals


def _tracing(session):
    class Tracing(session.module.EvalWithCompoundTypes):
        def _eval(self, node):
            session.log.append((describe(vars(node)), hasattr(node, "was_seen")))
            node.was_seen = True
            return super()._eval(node)

    return Tracing


def _mirroring(session):
    class Mirroring(session.module.SimpleEval):
        def _eval_binop(self, node):
            node.left, node.right = node.right, node.left
            return super()._eval_binop(node)

    return Mirroring


def _with_computed_names(session):
    class Computed(session.module.SimpleEval):
        @property
        def names(self):
            session.log.append("names")
            return session.names

        @names.setter
        def names(self, value):
            vars(self)["unused"] = value

    return Computed


def _with_extra_nodes(session):
    class Extended(session.module.SimpleEval):
        def __init__(self, **keywords):
            super().__init__(**keywords)
            self.nodes[ast.Tuple] = lambda node: [self._eval(each) for each in node.elts]

    return Extended


def _copied(session):
    def make(**keywords):
        session.original = session.module.SimpleEval(**keywords)
        twin = copy.copy(session.original)  # its handlers stay bound to the original
        twin.names = {}
        return twin

    return make


CLASSES = [
    *[lambda session: session.module.SimpleEval] * 3,
    *[lambda session: session.module.EvalWithCompoundTypes] * 4,
    *(_with_decimals, _tracing, _mirroring, _with_computed_names, _with_extra_nodes, _copied),
]


def damage(source, tree):
    """Edits one field of a tree, mostly into something that no parser would give."""
    node = source.choice([each for each in ast.walk(tree) if each._fields])
    field = source.choice(node._fields)
    value = getattr(node, field)
    if source.random() < 0.25:
        delattr(node, field)
    elif isinstance(value, list):
        setattr(node, field, source.choice([tuple(value), value[1:], value * 2, [], None]))
    else:
        setattr(node, field, source.choice([None, 5, [], ast.Constant(6), ast.Or(), ast.Sub()]))
    return tree


CALLS = [
    *[lambda evaluator, text, source: evaluator.eval(text)] * 5,
    lambda evaluator, text, source: evaluator.eval("other", evaluator.parse(text)),
    lambda evaluator, text, source: evaluator._eval(evaluator.parse(text).value),
    lambda evaluator, text, source: evaluator.eval(text, damage(source, evaluator.parse(text))),
]
