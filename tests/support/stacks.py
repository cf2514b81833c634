"""Deep texts and endless re-entry on a small stack. test_stacks.py runs each in a process."""

import copy
import gc
import pickle
import sys
import threading

import sharith

from .limits import chain

DEPTH = 1000
LADDER = "1,1||1&&1|1^1&1==1<1<<1+1*("  # a level of the tree for each precedence

# Each is a text and its variables. Whether it has a value does not matter.
DEEP = {
    "short sum": ("x+" * 499 + "1", {}),
    "short ladder": (LADDER.replace("1", "x") * 9 + "1" + ")" * 9, {"x": 1}),
    "short conditionals": ("x?x:" * 19 + "1", {"x": 0}),
    "short prefixes": ("~" * 990 + "x", {"x": 0}),
    "short parentheses": ("x*(" * 240 + "1" + ")" * 240, {"x": 1}),
    "short subscripts": ("a[" * 4 + "0" + "]" * 4, {"a": [0]}),
    "sum": ("1+" * 4900 + "1", {}),
    "comparisons": ("x<1&&" * 4900 + "1", {"x": 0}),
    "commas": ("x=1," * 4900 + "1", {}),
    "parentheses": ("(" * DEPTH + "1" + ")" * DEPTH, {}),
    "ladder": (LADDER * DEPTH + "1" + ")" * DEPTH, {}),
    "prefixes": ("!" * DEPTH + "1", {}),
    "conditionals": ("0?0:" * DEPTH + "1", {}),
    "calls": ("f(" * DEPTH + "1" + ")" * DEPTH, {}),
    "subscripts": ("a[" * DEPTH + "1/0" + "]" * DEPTH, {"a": [0]}),
    "few subscripts": ("a[" * 49 + "0" + "]" * 49, {"a": [0]}),
    "defaults": ("${u:-" * DEPTH + "1" + "}" * DEPTH, {}),
    "defaults in braces": ("${u:-{" * DEPTH + "1" + "}}" * DEPTH, {}),
    "quoted defaults": ('"${u:-' * DEPTH + "1" + '}"' * DEPTH, {}),
    "arithmetic": ("$((" * DEPTH + "1/0" + "))" * DEPTH, {}),
    "elements": ("${a[" * DEPTH + "0" + "]}" * DEPTH, {"a": [0]}),
    "offsets": ("${x:" * DEPTH + "0" + "}" * DEPTH, {"x": 0}),
    "unclosed": ("${u:-" * DEPTH, {}),
    "groups": ("${x#$p}", {"x": 1, "p": "@(" * 5000 + "1" + ")" * 5000}),
    "negations": ("${x#$p}", {"x": 1, "p": "!(" * 1000 + "1" + ")" * 1000}),
    "stars and groups": ("${x#$p}", {"x": 1, "p": "*@(1)" * 500}),
    "states": ("${x#$p}", {"x": "1" * 5000, "p": "@(" + "?" * 5000 + ")"}),
    "names": ("v0", chain(DEPTH) | {f"v{DEPTH}": "1/0"}),
    "names to a float": ("v0", chain(DEPTH) | {f"v{DEPTH}": 1.5}),
    "names in subscripts": ("v0", chain(DEPTH // 2, "a[${{{}:+1}}+v0]")),
}


def _use_tree(text, variables, **options):
    tree = sharith.parse(text, functions=options["functions"])
    parts = list(tree.walk())[1:2]  # which outlive their root
    return [pickle.loads(pickle.dumps(tree)), copy.deepcopy(tree), str(tree), parts]


def _use_rule(text, variables, **options):
    rule = sharith.compile(text, **options)
    return rule.reads, rule.evaluate(variables)


WAYS = [
    sharith.evaluate,
    _use_rule,
    _use_tree,
    lambda text, variables, **options: _use_rule(text, variables, strict=True, **options),
    lambda text, variables, **options: str(sharith.explain(text, variables, **options)),
    lambda text, variables, **options: sharith.expand(f"{text} $(({text}))", variables, **options),
    lambda text, variables, **options: sharith.envsubst(text, variables, **options),
    lambda text, variables, **options: sharith.envsubst(text, variables, extended=True, **options),
    lambda text, variables, **options: sharith.compile(text, **options).evaluate_columns(
        {"x": [0]}, variables={"a": [0]}
    ),
]


def use_deep_text(name):
    text, variables = DEEP[name]
    if generated := sys.modules.get("sharith._evaluator.generated.functions"):
        generated.threshold = 0
    for way in WAYS:
        try:
            way(text, copy.deepcopy(variables), extglob=True, functions={"f": abs})
        except sharith.ArithError as error:
            error.render()
        except TypeError:
            assert "float" in name
        sys.modules["sharith._engine.cache"].clear_caches()
        gc.collect()


def _through_a_function():
    shell = sharith.Shell(functions={"f": lambda: shell.evaluate("f()")})
    shell.evaluate("f()")


def _through_a_store():
    store = type("Endless", (sharith.Store,), {"get": None, "set": None})()
    store.get = sharith.Shell(store).evaluate
    store.get("x")


def _through_a_command():
    shell = sharith.Shell(run_command=lambda text: str(shell.evaluate("${u:-$(again)}")))
    shell.evaluate("$(start)")


def _through_a_template():
    shell = sharith.Shell(run_command=lambda text: shell.expand("$(again)"))
    shell.expand("$(start)")


def _through_each_way():
    class Endless(sharith.Store):
        set = None

        def get(self, name):
            return way()

    ways = [
        lambda: sharith.expand("$x", Endless()),
        lambda: sharith.envsubst("$x", Endless()),
        lambda: sharith.explain("x", Endless()),
        lambda: sharith.Shell(Endless()).assign("x", 1, append=True),
    ]
    for way in ways:
        try:
            way()
        except RecursionError as error:
            ERRORS.append(error)
        else:
            return
    raise RecursionError


def _through_a_warning():
    shell = sharith.Shell({"a": [1]}, on_warning=lambda message: shell.evaluate("${a[a[-9]]}"))
    shell.evaluate("a[-9]")


def _through_a_mapping():
    class Endless(dict):
        def __getitem__(self, name):
            return rule.evaluate(self)

    rule = sharith.compile("x + 1")
    rule.evaluate(Endless())


def _through_the_drop_in(way):
    from sharith.compat import simpleeval

    def look_up(node):
        return evaluate({"a": "b + 1", "b": "(a + 1) * 2"}[node.id])

    evaluator = simpleeval.EvalWithCompoundTypes(names=look_up)
    evaluate = {
        "eval": evaluator.eval,
        "simple_eval": lambda text: simpleeval.simple_eval(text, names=look_up),
        "_eval": lambda text: evaluator._eval(evaluator.parse(text)),
    }[way]
    evaluate("a")


ENDLESS = {
    "function": _through_a_function,
    "store": _through_a_store,
    "command": _through_a_command,
    "template": _through_a_template,
    "each way": _through_each_way,
    "warning": _through_a_warning,
    "mapping": _through_a_mapping,
    "drop-in's eval": lambda: _through_the_drop_in("eval"),
    "drop-in's simple_eval": lambda: _through_the_drop_in("simple_eval"),
    "drop-in's _eval": lambda: _through_the_drop_in("_eval"),
}


ERRORS = []


def re_enter(name):
    try:
        ENDLESS[name]()
    except RecursionError as error:
        # Python 3.13 frees a traceback by recursion, so it is left to the main thread.
        ERRORS.append(error)
        return
    raise AssertionError("there was no RecursionError")


def main(function, names, kilobytes, recursion_limit):
    """With 0 kilobytes, it runs on the main thread. It prints each name that it has finished."""

    def run():
        for name in names:
            globals()[function](name)
            print(name, flush=True)

    sys.setrecursionlimit(recursion_limit)
    if not kilobytes:
        return run()
    import numpy  # noqa: F401 (its own import needs a larger stack)

    threading.stack_size(kilobytes * 1024)
    thread = threading.Thread(target=run)
    thread.start()
    return thread.join()
