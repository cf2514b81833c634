"""Generated calls of the library, and the work that they need.

Each function yields a case and what came of it, for the cases that the build under test can take.
"""

import bisect
import copy
import dataclasses
import inspect
import itertools
import warnings

from support import generator
from support.outcomes import echo, flatten, run_sharith
from support.recording import FUNCTIONS, recording_store

import sharith

KINDS = ["Arithmetic", "Expansions", "Templates", "Commands", "Common", "Patterns", "Transforms"]
OPTIONS = [
    *[{}] * 4,
    {"expanded": True},
    {"overflow": "raise"},
    {"readonly": True},
    {"nounset": True},
    {"dialect": "posix"},
    {"dialect": "bash5.3", "extglob": True},
    {"strict": True},
    {"strict": True, "readonly": True, "functions": {"min": min}},
]
ERROR_FIELDS = ["reason", "expression", "token", "position", "row", "code", "name", "in_subscript"]


def takes(function, options):
    return options.keys() <= inspect.signature(function).parameters.keys()


def fields_of(error):
    """All but the hint, which is advice for people. A release may lack some."""
    fields = {name: getattr(error, name) for name in ERROR_FIELDS if hasattr(error, name)}
    return {"raised": type(error).__name__, "message": str(error), **fields}


def attempt(function, *arguments, **keywords):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        try:
            outcome = {"value": function(*arguments, **keywords)}
        except Exception as error:
            outcome = fields_of(error)
    return outcome | {"warnings": [str(each.message) for each in caught]}


def shell_cases(count):
    for kind in KINDS:
        for case in getattr(generator, kind)(seed=20).cases(count):
            if takes(sharith.Shell, case.options):
                yield case


def run_commands(case, variables, **options):
    hooks = {"run_command": echo, "on_warning": lambda message: None}
    shell = sharith.Shell(variables, args=case.args, **hooks, **case.options | options)
    return [getattr(shell, name)(*given, **keywords) for name, given, keywords in case.commands]


def shells():
    for case in shell_cases(1500):
        store = recording_store(sharith, copy.deepcopy(case.variables))
        outcome = attempt(run_commands, case, store)
        outcome["writes"] = [call for call in store.log if call[0] in ("set", "set_element")]
        outcome["as bash shows it"] = run_sharith(sharith, case)
        outcome["on a mapping"] = run_sharith(sharith, case, quick=False)
        yield case, outcome


def _least_work(case):
    """None if the case fails anyway."""

    def passes(work):
        return "value" in attempt(run_commands, case, copy.deepcopy(case.variables), max_work=work)

    budgets = range(1, 2**16)
    return budgets[bisect.bisect_left(budgets, True, key=passes)] if passes(budgets[-1]) else None


def _long_cases():
    """A price that has risen shows most on long values."""
    variables = {"s": "ab1" * 1000, "d": "1+" * 1000 + "1", "a": [*"1234567890"] * 100, "n": 7}
    variables["m"] = dict.fromkeys([variables["s"], *map(str, range(500))], 1)
    templates = """$s ${s^^} ${s,,} ${s~~} ${s^} ${s^^[a]} ${s#a} ${s##*b} ${s%%[0-9]*} ${s//a/b}
        ${s//[!0-9]} ${s/a?1} ${s:5} ${#s} ${a[@]} ${a[*]:3:900} ${a[@]^^} ${a[@]#1} ${a[@]/?/2}
        ${a[@]:-x} ${!a[@]} ${#a[@]} ${m[@]} ${!m[@]} ${m[$s]} $((d)) $(($d)) $((m[$s]))"""
    templates = [*templates.split(), "$n" * 1000, "$u" * 1000, "$(($n+$n))" * 200]
    for text in templates:
        yield generator.Case([("expand", [text], {})], variables)


def _edge_cases():
    """Patterns whose first or last character makes bash test the whole text first."""
    variables = {"s": "a(b)*\\" * 50, "t": "(b", "w": ["a(b)", "x"], "p": "(b)", "q": "b\\"}
    patterns = ["(", "(b)", "(?", "(*", "$p", "$q", '"$q"', "*\\*", '"$t"\\*']
    operators = ["#", "%%", "/", "//", "/#", "/%"]
    for name, operator, pattern in itertools.product(["s", "t", "w[@]"], operators, patterns):
        for options in {}, {"extglob": True}:
            if takes(sharith.Shell, options):
                command = ("expand", [f"${{{name}{operator}{pattern}}}"], {})
                yield generator.Case([command], variables, options=options)


def budgets():
    for case in *shell_cases(150), *_long_cases(), *_edge_cases():
        yield case, {"least work": _least_work(case)}


def _compiled(text, variables, **options):
    rule = sharith.compile(text, **options)
    return rule.evaluate(variables)


def _names(text, variables, **options):
    rule = sharith.compile(text, **options)
    return {"reads": rule.reads, "writes": rule.writes, "repr": repr(rule).partition("<")[0]}


def _tree(text, variables, **options):
    taken = inspect.signature(sharith.parse).parameters
    tree = sharith.parse(text, **{name: options[name] for name in options if name in taken})
    return repr(tree), str(tree), [node.span for node in tree.walk()]


def _explained(text, variables, **options):
    told = sharith.explain(text, variables, **options)
    return told.value, told.error and str(told.error), dict(told.changes), told.grouping


def _end(text, variables, **options):
    return sharith.find_end(f"$(({text})) + $[{text}]", 0)


def _filled(name):
    def fill(text, variables, **options):
        options = {key: options[key] for key in options.keys() - {"expanded", "strict"}}
        return getattr(sharith, name)(f"'$x' $(({text})) ${{u:-$y}}", variables, **options)

    return fill


def functions():
    ways = {"evaluate": sharith.evaluate, "compile": _compiled, "reads": _names, "parse": _tree}
    ways |= {"explain": _explained, "find_end": _end}
    ways |= {name: _filled(name) for name in ("expand", "envsubst") if hasattr(sharith, name)}
    for kind in "Arithmetic", "Common", "Expansions", "Calls":
        source = getattr(generator, kind)(seed=21)
        for _ in range(500):
            text, variables = source.text(source.random.randint(0, 3), 0.2), source.variables()
            options = source.pick(OPTIONS) | ({"functions": FUNCTIONS} if kind == "Calls" else {})
            shown = {name: True if name == "functions" else options[name] for name in options}
            case = generator.Case([], variables, options=shown)
            for name, way in ways.items() if takes(sharith.compile, options) else ():
                own = copy.deepcopy(variables)
                outcome = attempt(way, text, own, **options) | {"variables": flatten(own)}
                yield dataclasses.replace(case, commands=[(name, [text], {})]), outcome


def _on_columns(text, options, table):
    return sharith.compile(text, **options).evaluate_columns(table).tolist()


def columns():
    source = generator.Arithmetic(seed=22)
    for _ in range(500):
        text, options = source.text(3), source.pick([{}, {"overflow": "raise"}])
        table = {name: source.random.choices(generator.EDGES, k=5) for name in source.scalars}
        yield (text, options, table), attempt(_on_columns, text, options, table)
