"""One value at a time, against eval, simpleeval and bash."""

import itertools
import subprocess
import threading
import time

import simpleeval

from ..support import backends, bash
from ..support.outcomes import Case
from .timing import Result, race, results

UNSEEN_TEXTS = 500
_serial = itertools.count(1000)


def python_text(text):
    return text.replace("&&", "and").replace("||", "or").replace("/", "//")


def unseen_texts(text):
    return [f"({text}) + {next(_serial)}" for _ in range(UNSEEN_TEXTS)]


def _scope(sharith, workload):
    text, names = workload["expr"], workload["vars"]
    source = python_text(text)
    peer = simpleeval.SimpleEval(names=names)
    return {
        **{"sharith": sharith, "text": text, "rule": sharith.compile(text), "unseen": unseen_texts},
        **{"names": names, "strings": {name: str(value) for name, value in names.items()}},
        **{"source": source, "code": compile(source, "", "eval"), "scope": dict(names)},
        **{"simple_eval": simpleeval.simple_eval, "peer": peer, "tree": peer.parse(source)},
    }


KNOWN_TEXT = {
    "seen": "sharith.evaluate(text, names)",
    "compiled": "rule.evaluate(names)",
    "strings": "rule.evaluate(strings)",
    "eval(code)": "eval(code, scope)",
    "simple_eval(text)": "simple_eval(source, names=names)",
    "simpleeval parsed once": "peer.eval(source, tree)",
}
NEW_TEXT = {
    "unseen": "for each in texts: sharith.evaluate(each, names)",
    "eval(new text)": "for each in sources: eval(each, scope)",
    "simple_eval(new text)": "for each in sources: simple_eval(each, names=names)",
}


def _times(backend, workloads):
    times = {}
    with backends.backend(backend) as sharith:
        for workload in workloads["scalar"]:
            scope = _scope(sharith, workload)
            answers = {eval(statement, scope) for statement in KNOWN_TEXT.values()}
            assert len(answers) == 1, (workload, answers)
            new = race(NEW_TEXT, scope, "texts, sources = unseen(text), unseen(source)")
            times[workload["name"]] = race(KNOWN_TEXT, scope) | {
                side: total / UNSEEN_TEXTS for side, total in new.items()
            }
    return times


def scalar(workloads):
    comparisons = [
        ("Text never seen", "unseen", "eval(new text)", 6),
        ("Text never seen", "unseen", "simple_eval(new text)", 12),
        ("Text seen before", "seen", "simple_eval(text)", 80),
        ("Compiled", "compiled", "eval(code)", 1),
        ("Compiled, decimal strings", "strings", "simpleeval parsed once", 10),
    ]
    return results(_times("c", workloads), comparisons)


def process(workloads):
    figures = {}
    with backends.backend("c") as sharith:
        for workload in workloads["scalar"]:
            scope = _scope(sharith, workload)
            settings = "".join(f"{name}={value}; " for name, value in workload["vars"].items())
            command = [bash.program(), "-c", f"{settings}echo $(({workload['expr']}))"]
            scope["start"] = lambda command=command: int(subprocess.check_output(command))
            assert scope["start"]() == eval(KNOWN_TEXT["seen"], scope)
            times = race({"ours": KNOWN_TEXT["seen"], "bash": "start()"}, scope)
            figures[workload["name"]] = times["ours"], times["bash"]
    yield Result("Text seen before", "starting bash", None, figures)


def store(workloads):
    """The driver, which serves a Store, and whatever the quick path declines."""
    times = {}
    with backends.backend("c") as sharith:
        for workload in workloads["scalar"]:
            scope = _scope(sharith, workload)
            methods = {"get": staticmethod(workload["vars"].get), "set": None}
            scope["store"] = type("Host", (sharith.Store,), methods)()
            assert sharith.evaluate(scope["text"], scope["store"]) == eval(
                KNOWN_TEXT["seen"], scope
            )
            sides = {
                "ours": "sharith.evaluate(text, store)",
                "simple_eval(text)": KNOWN_TEXT["simple_eval(text)"],
            }
            times[workload["name"]] = race(sides, scope)
    return results(times, [("Through a Store", "ours", "simple_eval(text)", None)])


def fallback(workloads):
    comparisons = [
        ("Fallback, compiled", "compiled", "simpleeval parsed once", 1),
        ("Fallback, text never seen", "unseen", "simple_eval(new text)", 1 / 1.5),
    ]
    return results(_times("python", workloads), comparisons)


def _mean_beside_thread(statement, scope, seconds=0.5):
    stop = threading.Event()

    def spin():
        while not stop.is_set():
            pass

    batch = compile(f"for _ in range(200): {statement}", "", "exec")
    thread = threading.Thread(target=spin)
    thread.start()
    calls, start = 0, time.perf_counter()
    while (elapsed := time.perf_counter() - start) < seconds:
        exec(batch, scope)
        calls += 200
    stop.set()
    thread.join()
    return elapsed / calls * 1e9


def busy(workloads):
    sides = ("compiled", "simpleeval parsed once")
    with backends.backend("c") as sharith:
        scopes = {workload["name"]: _scope(sharith, workload) for workload in workloads["scalar"]}
        figures = {
            name: tuple(_mean_beside_thread(KNOWN_TEXT[side], scope) for side in sides)
            for name, scope in scopes.items()
        }
    yield Result("Compiled, beside a busy thread", sides[1], 1, figures)


def _bash_time(workload, loops=5000, unrolled=10):
    """The cost of `$(( ))` alone: that of the loop and of the assignment is taken off."""
    script = [bash.assignment(name, value) for name, value in workload["vars"].items()]
    for word in (f"$(({workload['expr']}))", "0") * 5:
        body = f"__r={word}; " * unrolled
        script.append(f"__t=$EPOCHREALTIME; for __ in {{1..{loops}}}; do {body}done")
        script.append("echo $__t $EPOCHREALTIME")
    output = subprocess.check_output([bash.program(), "-c", "\n".join(script)], env={}, text=True)
    spans = [float(end) - float(start) for start, end in map(str.split, output.splitlines())]
    return (min(spans[::2]) - min(spans[1::2])) / loops / unrolled * 1e9


def shell(workloads):
    figures = {}
    with backends.backend("c") as sharith:
        for workload in workloads["shell"]:
            text, names = workload["expr"], dict(workload["vars"])
            (expected,) = bash.run_bash([Case([("evaluate", [text], {})], names)])
            assert expected.results == [str(sharith.evaluate(text, names))], workload
            scope = {"sharith": sharith, "text": text, "names": names}
            ours = race({"seen": KNOWN_TEXT["seen"]}, scope)["seen"]
            figures[workload["name"]] = ours, _bash_time(workload)
    yield Result("Shell workloads", "bash in-process", 0.5, figures)
    yield Result("Assignments", "bash in-process", 1, {"assign": figures["assign"]})
