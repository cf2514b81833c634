"""What scripts and their hosts do, against the shells' own in-process `$(( ))`."""

import asyncio
import contextlib
import copy
import functools
import itertools
import os
import re
import runpy
import subprocess
import time
import timeit
from collections import OrderedDict, defaultdict
from pathlib import Path
from unittest import mock

from ..support import backends, bash
from .scalar import simple_store
from .timing import Result, median_round

STORE_SHAPES = ("names", "counter", "assign", "$x")
LOOPS, UNROLLED, NEW_TEXTS = 250, 20, 2000
_serial = itertools.count(1000)


def _settings(workload):
    lines = ["set -- " + " ".join(workload.get("args", []))]
    lines += [bash.assignment(k, v) for k, v in workload["vars"].items() if k.isidentifier()]
    for attribute, (name, value) in workload.get("declare", {}).items():
        lines.append(f"declare -{attribute[0]} {name}={value}")
    return lines


def _run_time(program, workload, command):
    """In ns of processor time for each run of the command, with a share of the loop."""
    rounds = " ".join(["."] * LOOPS)
    loop = f"for __ in {rounds}; do __r=; {command * UNROLLED}done"
    child = subprocess.Popen([program, "-c", "\n".join([*_settings(workload), loop])], env={})
    _, child.returncode, usage = os.wait4(child.pid, 0)
    assert child.returncode == 0
    return (usage.ru_utime + usage.ru_stime) / LOOPS / UNROLLED * 1e9


def _against(program, workload, time_ours, command=None):
    """Our time, and that of the command, or else of `$(( ))` without its assignment."""
    commands = (f"{command}; ", "") if command else (f"__r=$(({workload['expr']})); ", "__r=0; ")

    def time_theirs():
        with_it, without_it = (_run_time(program, workload, each) for each in commands)
        return with_it - without_it

    cores = os.sched_getaffinity(0)
    os.sched_setaffinity(0, {min(cores)})  # for the shell too, as cores differ in speed
    try:
        return median_round(time_ours, time_theirs)
    finally:
        os.sched_setaffinity(0, cores)


def _timer(statement, scope, setup="pass", count=5000, calls=1):
    timer = timeit.Timer(statement, setup, time.process_time, scope)
    return lambda: timer.timeit(count) / count / calls * 1e9


def _their_value(workload):
    script = "\n".join([*_settings(workload), f"echo $(({workload['expr']}))"])
    return int(subprocess.check_output([bash.program(), "-c", script], env={}))


def variables_of(sharith, workload, convert):
    def converted(value):
        if isinstance(value, dict):
            return {key: convert(item) for key, item in value.items()}
        if isinstance(value, list):
            items = [convert(item) for item in value]
            return sharith.IndexedArray(enumerate(items)) if workload.get("sparse") else items
        return convert(value)

    return {name: converted(value) for name, value in workload["vars"].items()}


def shell_for(sharith, workload, convert=str, hold=dict):
    variables = hold(variables_of(sharith, workload, convert))
    shell = sharith.Shell(variables, args=workload.get("args", []), **workload.get("options", {}))
    for attribute, (name, value) in workload.get("declare", {}).items():
        shell.declare(name, value, **{attribute: True})
    return shell


def _times(sharith, workload, convert=str, hold=dict, program="bash"):
    shell = shell_for(sharith, workload, convert, hold)
    assert shell.evaluate(workload["expr"]) == _their_value(workload), workload
    scope = {"shell": shell, "text": workload["expr"]}
    return _against(program, workload, _timer("shell.evaluate(text)", scope))


def common(workloads):
    for kind, convert in ("decimal strings", str), ("ints", copy.copy):
        shapes, title = workloads["common"], f"Common shapes, on {kind}"
        with backends.backend("c") as sharith:
            figures = {w["name"]: _times(sharith, w, convert) for w in shapes}
            yield Result(title, "bash in-process", 6, figures, each=2)
            portable = [w for w in shapes if w.get("dash")]
            figures = {w["name"]: _times(sharith, w, convert, program="dash") for w in portable}
            yield Result(title, "dash in-process", 2.1, figures)


def rare(workloads):
    with backends.backend("c") as sharith:
        figures = {w["name"]: _times(sharith, w) for w in workloads["rare"]}
    yield Result("Rare shapes", "bash in-process", 0.5, figures, each=0.25)


def _with_six_digits(workload):
    """But for what may be an index or an offset, which has to stay small."""
    places = re.findall(r"\[.*?\]|:\w+:", workload["expr"])

    def grown(name, value):
        if isinstance(value, list):
            return [grown("", each) for each in value]
        if isinstance(value, dict):
            return {key: grown("", each) for key, each in value.items()}
        is_place = name == "?" or any(name in re.findall(r"\w+", place) for place in places)
        return value + 100_000 if isinstance(value, int) and not is_place else value

    return workload | {"vars": {name: grown(name, each) for name, each in workload["vars"].items()}}


def fallback_shapes(workloads):
    with backends.backend("python") as sharith:
        figures = {w["name"]: _times(sharith, w) for w in workloads["common"]}
        yield Result("Fallback, common shapes", "bash in-process", 2, figures, each=1.2)
        figures = {w["name"]: _times(sharith, _with_six_digits(w)) for w in workloads["common"]}
        yield Result("Fallback, values of six digits", "bash in-process", 0.8, figures)
        figures = {w["name"]: _times(sharith, w) for w in workloads["rare"]}
        yield Result("Fallback, rare shapes", "bash in-process", None, figures)
        shapes = [w for w in workloads["common"] if w["name"] in STORE_SHAPES]
        hold = functools.partial(simple_store, sharith)
        figures = {w["name"]: _times(sharith, w, hold=hold) for w in shapes}
        yield Result("Fallback, through a Store", "bash in-process", 1.2, figures, each=0.9)


ASSIGN = "shell.assign('n', value, append=append)"


def assignment_scope(sharith, workload, hold=dict):
    shell = shell_for(sharith, workload, hold=hold)
    shell.declare("n", integer=True)
    return {"shell": shell, "value": workload["value"], "append": workload.get("append", False)}


def _assignment_times(sharith, workload, hold):
    scope = assignment_scope(sharith, workload, hold)
    command = f"n{'+' * scope['append']}='{scope['value']}'"
    workload = workload | {"declare": {"integer": ["n", workload["vars"]["n"]]}}
    script = "\n".join([*_settings(workload), command, "echo $n"])
    exec(ASSIGN, scope)
    assert scope["shell"].evaluate("n") == int(
        subprocess.check_output([bash.program(), "-c", script])
    )
    return _against("bash", workload, _timer(ASSIGN, scope), command)


def assignments(workloads):
    rows = ("c", "declare -i", 1, 0.7), ("python", "Fallback, declare -i", None, None)
    for backend, title, target, each in rows:
        with backends.backend(backend) as sharith:
            holders = {"dict": dict, "Store": functools.partial(simple_store, sharith)}
            figures = {
                f"{kind}, {w['name']}": _assignment_times(sharith, w, hold)
                for kind, hold in holders.items()
                for w in workloads["assignments"]
            }
        yield Result(title, "bash's assignment", target, figures, each=each)


def _full_store(sharith, values):
    class Full(type(simple_store(sharith, values))):
        def attributes(self, name):
            return values.get(f"{name} attributes", "")

        def array_kind(self, name):
            return values.get(f"{name} kind")

    return Full()


def stores(workloads):
    shapes = [w for w in workloads["common"] if w["name"] in STORE_SHAPES]
    subclasses = {
        "OrderedDict": OrderedDict,
        "defaultdict": functools.partial(defaultdict, int),
        "subclass": type("Variables", (dict,), {}),
    }
    with backends.backend("c") as sharith:
        figures = {
            f"{kind}, {w['name']}": _times(sharith, w, hold=hold)
            for kind, hold in subclasses.items()
            for w in shapes
        }
        yield Result("Subclasses of dict", "bash in-process", 2.5, figures, each=1.5)

        hold = functools.partial(simple_store, sharith)
        figures = {w["name"]: _times(sharith, w, hold=hold) for w in shapes}
        yield Result("Through a Store", "bash in-process", 2.5, figures, each=1.5)

        figures = {}
        for w in shapes:
            store = _full_store(sharith, variables_of(sharith, w, str))
            scope = {"Shell": sharith.Shell, "store": store, "text": w["expr"], "args": ["a", "b"]}
            call = "Shell(store, args=args, on_warning=print, nounset=False).evaluate(text)"
            assert eval(call, scope) == _their_value(w)
            figures[w["name"]] = _against("bash", w, _timer(call, scope))
        yield Result("A new Shell for each call", "bash in-process", 1, figures)


def new_text(workloads):
    """Bash compiles nothing, so a text is never new to it."""
    figures = {}
    with backends.backend("c") as sharith:
        for w in workloads["common"]:
            if "$" in w["expr"]:
                shell = sharith.Shell(variables_of(sharith, w, str), args=w.get("args", []))
                scope = {"shell": shell, "serial": _serial, "count": NEW_TEXTS, "w": w}
                setup = "texts = [f\"{w['expr']} + {next(serial)}\" for _ in range(count)]"
                ours = _timer("for text in texts: shell.evaluate(text)", scope, setup, 1, NEW_TEXTS)
                figures[w["name"]] = _against("bash", w | {"expr": w["expr"] + " + 1000"}, ours)
    yield Result("Text never seen, with $ in it", "bash in-process", 1, figures)


COUNTING_LOOP = "for ((i = 0; i < 1000; i++)); do sum=$((sum + i * i % 7)); done; echo $sum"


def _arithmetic_time_in_just_bash():
    """Runs the loop for its calls of the evaluator, and then times those alone."""
    import just_bash
    from just_bash.interpreter import control_flow, expansion

    evaluate, calls = control_flow.evaluate_arithmetic, []

    async def recorded(context, expression):
        control_flow.evaluate_arithmetic = expansion.evaluate_arithmetic = evaluate  # it may recur
        calls.append((context, expression))
        value = await evaluate(context, expression)
        control_flow.evaluate_arithmetic = expansion.evaluate_arithmetic = recorded
        return value

    async def replay():
        start = time.perf_counter()
        for context, expression in calls:
            await evaluate(context, expression)
        return (time.perf_counter() - start) / len(calls) * 1e9

    control_flow.evaluate_arithmetic = expansion.evaluate_arithmetic = recorded
    output = asyncio.run(just_bash.Bash().exec(COUNTING_LOOP)).stdout
    control_flow.evaluate_arithmetic = expansion.evaluate_arithmetic = evaluate
    assert output == subprocess.check_output([bash.program(), "-c", COUNTING_LOOP], text=True)
    return min(asyncio.run(replay()) for _ in range(7))


def emulator(workloads):
    theirs = _arithmetic_time_in_just_bash()
    example = Path(__file__).parents[2] / "docs" / "just_bash_example.py"
    with backends.backend("c"), contextlib.ExitStack() as patches:

        def patch(owner, name, value):
            patches.enter_context(mock.patch.object(owner, name, value))

        runpy.run_path(str(example))["install"](patch)
        ours = _arithmetic_time_in_just_bash()
    figures = {"counting loop": (ours, theirs)}
    yield Result("In just-bash, adapter included", "its own evaluator", 3, figures)
