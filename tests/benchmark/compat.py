"""sharith.compat.simpleeval against the same call on simpleeval.

The model-written calls have the mix of strings, functions, attributes and subclasses that was
counted in nine public projects.
"""

import ast
import collections
import contextlib
import importlib
import itertools
import json
import math
import sys
import types
from pathlib import Path

import simpleeval

from ..support import backends
from .scalar import python_text
from .timing import Result, race

WORKLOAD = json.loads((Path(__file__).parent.parent / "data/simpleeval_calls.json").read_text())
REPEATS = 100
NEVER_SLOWER = 0.95

FUNCTIONS = {
    **{function.__name__: function for function in (abs, int, len, max, min, round, str, sum)},
    "sqrt": math.sqrt,
    "has_role": lambda user, role: user == role,
    "matches": lambda path, pattern: path.startswith(pattern),
}
NAMES = {
    "dict": dict,
    "OrderedDict": collections.OrderedDict,
    "defaultdict": lambda values: collections.defaultdict(int, values),
    "ChainMap": lambda values: collections.ChainMap(values, {}),
    "function": lambda values: lambda node: values[node.id],
}

FROM_TEXT = "evaluator.eval(text)"
NEW_EVALUATOR = "Evaluator(names=names, functions=functions).eval(text)"
GIVEN_TREE = "evaluator.eval(text, tree)"
OWN_TREE = "evaluator._eval(node)"
SIMPLE_EVAL = "simple_eval(text, names=names)"

_serial = itertools.count()


@contextlib.contextmanager
def _drop_in(backend):
    with backends.backend(backend):
        yield importlib.import_module("sharith.compat.simpleeval")


def _evaluator_class(module, name):
    if name == "subclass":
        return type("Rule", (module.EvalWithCompoundTypes,), {})
    if name == "overriding":

        class Overriding(module.EvalWithCompoundTypes):
            def _eval(self, node):
                return super()._eval(node)

        return Overriding
    return getattr(module, name)


def _caller(module, call, values, statement):
    """A function that runs the statement for each text that it is given."""
    evaluator_class = _evaluator_class(module, call["evaluator"])
    names, functions = NAMES[call["names"]](values), dict(FUNCTIONS)
    scope = {
        "Evaluator": evaluator_class,
        "evaluator": evaluator_class(names=names, functions=functions),
        "simple_eval": module.simple_eval,
        "names": names,
        "functions": functions,
        "tree": module.SimpleEval.parse(call["text"]),
        "node": ast.parse(call["text"]).body[0].value,
    }
    return eval(f"lambda texts: [{statement} for text in texts]", scope)


def _same_text(text):
    return [text] * REPEATS


def _new_texts(text):
    return [f"{text} # {next(_serial)}" for _ in range(REPEATS)]


def _new_texts_twice(text):
    return _new_texts(text)[: REPEATS // 2] * 2


def _race(callers, make_texts):
    """The time of one call for each of (ours, theirs)."""
    ours, theirs = callers
    texts = make_texts()
    assert repr(ours(texts)) == repr(theirs(texts)), texts[0]
    scope = {"ours": ours, "theirs": theirs, "make_texts": make_texts}
    # Only the collector frees one of simpleeval's evaluators, so without it ours alone would pay.
    setup = "import gc; gc.enable(); texts = make_texts()"
    times = race({"ours": "ours(texts)", "theirs": "theirs(texts)"}, scope, setup)
    return times["ours"] / len(texts), times["theirs"] / len(texts)


def _figures(drop_in, cases, statement, texts_for=_same_text):
    figures = {}
    for call, values in cases:
        callers = [_caller(module, call, values, statement) for module in (drop_in, simpleeval)]
        figures[call["name"]] = _race(callers, lambda text=call["text"]: texts_for(text))
    return figures


def _real_calls():
    objects = {name: types.SimpleNamespace(**each) for name, each in WORKLOAD["objects"].items()}
    return [(call, WORKLOAD["names"] | objects) for call in WORKLOAD["calls"]]


def _integer_rules(workloads):
    plain = {"evaluator": "SimpleEval", "names": "dict"}
    return [
        ({"name": each["name"], "text": python_text(each["expr"]), **plain}, each["vars"])
        for each in workloads["scalar"]
    ]


def _many_rules(drop_in):
    """More rules in turn than the cache holds."""
    call, values = _real_calls()[0]
    texts = [f"{call['text']} > {limit} and status != 'closed'" for limit in range(20_000)]
    callers = [_caller(module, call, values, FROM_TEXT) for module in (drop_in, simpleeval)]
    batches = itertools.cycle(texts[start : start + 2000] for start in range(0, len(texts), 2000))
    for _ in range(2):
        callers[0](texts)
    return {"20,000 rules": _race(callers, lambda: next(batches))}


def _worst(title, rows):
    """The slowest call of each row, against the target that holds for every call."""
    figures = {}
    for row, row_figures in rows.items():
        name = min(row_figures, key=lambda name: row_figures[name][1] / row_figures[name][0])
        figures[f"{row}: {name}"] = row_figures[name]
    return Result(title, "simpleeval", NEVER_SLOWER, figures, summary=min)


def _mix(title, drop_in, targets):
    """Each way of calling, on the mix of real calls."""
    ways = {
        "from text": (FROM_TEXT, _same_text),
        "a new evaluator": (NEW_EVALUATOR, _same_text),
        "a given tree": (GIVEN_TREE, _same_text),
        "a subclass's _eval": (OWN_TREE, _same_text),
        "text seen once": (FROM_TEXT, _new_texts),
        "text seen twice": (FROM_TEXT, _new_texts_twice),
    }
    rows = {}
    for way, (statement, texts_for) in ways.items():
        rows[way] = _figures(drop_in, _real_calls(), statement, texts_for)
        yield Result(f"{title}, {way}", "simpleeval", targets.get(way, NEVER_SLOWER), rows[way])
    overriding = [(call | {"evaluator": "overriding"}, values) for call, values in _real_calls()]
    rows["an overridden _eval"] = _figures(drop_in, overriding[::4], GIVEN_TREE)
    yield Result(
        f"{title}, an overridden _eval", "simpleeval", NEVER_SLOWER, rows["an overridden _eval"]
    )
    rows["in turn"] = _many_rules(drop_in)
    yield _worst(f"{title}, the slowest call", rows)


def _import_casbin(simpleeval_module):
    """A casbin of its own, which finds that module as `simpleeval`."""
    sys.modules["simpleeval"] = simpleeval_module
    try:
        return importlib.import_module("casbin")
    finally:
        sys.modules["simpleeval"] = simpleeval
        for name in [name for name in sys.modules if name.partition(".")[0] == "casbin"]:
            del sys.modules[name]


def _enforcer(casbin, matcher, rule_count):
    model = casbin.Enforcer.new_model(
        text="[request_definition]\nr = sub, obj, act\n[policy_definition]\np = sub, obj, act\n"
        "[role_definition]\ng = _, _\n[policy_effect]\ne = some(where (p.eft == allow))\n"
        f"[matchers]\nm = {matcher} && r.obj == p.obj && r.act == p.act\n"
    )
    enforcer = casbin.Enforcer(model)
    enforcer.add_policies([[f"user{n}", f"data{n}", "read"] for n in range(1, rule_count + 1)])
    return enforcer


def _casbin_figures(drop_in):
    packages = [_import_casbin(module) for module in (drop_in, simpleeval)]
    figures = {}
    for model, matcher in ("ACL", "r.sub == p.sub"), ("RBAC", "g(r.sub, p.sub)"):
        for count in 2, 100:
            request = (f"user{count}", f"data{count}", "read")
            ours, theirs = (_enforcer(casbin, matcher, count) for casbin in packages)
            assert ours.enforce(*request) and theirs.enforce(*request)
            sides = {"ours": "ours.enforce(*request)", "theirs": "theirs.enforce(*request)"}
            times = race(sides, {"ours": ours, "theirs": theirs, "request": request})
            figures[f"{model}, {count} rules"] = times["ours"], times["theirs"]
    return figures


def compat(workloads):
    targets = {"from text": 10, "a new evaluator": 8, "a given tree": 2, "a subclass's _eval": 2}
    with _drop_in("c") as drop_in:
        yield from _mix("Drop-in", drop_in, targets)
        for peer, statement, target in ("simple_eval", SIMPLE_EVAL, 14), ("eval", FROM_TEXT, 8.6):
            figures = _figures(drop_in, _integer_rules(workloads), statement)
            yield Result("Drop-in, integer rules", f"simpleeval's {peer}", target, figures)
        yield Result("Drop-in, casbin's enforce", "simpleeval", None, _casbin_figures(drop_in))
    with _drop_in("python") as drop_in:
        yield from _mix("Drop-in, fallback", drop_in, {"from text": 3})
