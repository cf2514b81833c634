"""One value at a time, against eval, a lambda, simpleeval and zen-engine."""

import enum
import itertools
import os
import re
import threading
import time
from collections import ChainMap

import simpleeval

from ..support import backends
from .timing import Result, race, results

UNSEEN_TEXTS = 500
_serial = itertools.count(1000)


def python_text(text):
    return text.replace("&&", "and").replace("||", "or").replace("/", "//")


def unseen_texts(text):
    return [f"({text}) + {next(_serial)}" for _ in range(UNSEEN_TEXTS)]


def simple_store(sharith, values):
    class Simple(sharith.Store):
        def get(self, name):
            return values.get(name)

        def set(self, name, value):
            values[name] = value

    return Simple()


def _scope(sharith, workload):
    text, names = workload["expr"], workload["vars"]
    source = python_text(text)
    peer = simpleeval.SimpleEval(names=names)
    by_hand = re.sub(r"\b(?!and\b|or\b)([a-z]\w*)", r"d['\1']", source)
    return {
        **{"sharith": sharith, "text": text, "rule": sharith.compile(text), "unseen": unseen_texts},
        **{"names": names, "strings": {name: str(value) for name, value in names.items()}},
        **{"source": source, "code": compile(source, "", "eval"), "scope": dict(names)},
        **{"by_hand": eval(f"lambda d: {by_hand}"), "strict": sharith.compile(text, strict=True)},
        "store": simple_store(sharith, names),
        **{"simple_eval": simpleeval.simple_eval, "peer": peer, "tree": peer.parse(source)},
    }


KNOWN_TEXT = {
    "seen": "sharith.evaluate(text, names)",
    "compiled": "rule.evaluate(names)",
    "strings": "rule.evaluate(strings)",
    "eval(code)": "eval(code, scope)",
    "a lambda": "by_hand(names)",
    "strict": "strict.evaluate(names)",
    "store": "rule.evaluate(store)",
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
    times = _times("c", workloads)
    comparisons = [
        ("Compiled", "compiled", "eval(code)", 2.6),
        ("Compiled", "compiled", "a lambda", 2),
        ("Compiled", "compiled", "simpleeval parsed once", None),
        ("Text seen before", "seen", "eval(code)", 2.4),
        ("Text never seen", "unseen", "eval(new text)", 20),
        ("Text never seen", "unseen", "simple_eval(new text)", 12),
        ("Compiled, decimal strings", "strings", "simpleeval parsed once", 10),
        ("Compiled, strict", "strict", "eval(code)", 2.6),
    ]
    yield from results(times, comparisons)
    with backends.backend("c") as sharith:
        scope = _scope(sharith, {"expr": "a*b+c", "vars": {"a": 1234, "b": 56, "c": 789}})
        times = race({side: KNOWN_TEXT[side] for side in ("compiled", "a lambda")}, scope)
    yield from results({"a*b+c": times}, [("Compiled, a*b+c", "compiled", "a lambda", 1)])


def _rule_times(sharith, workload, peer_side):
    names, source, functions = workload["vars"], workload["python"], {"min": min, "max": max}
    peer = simpleeval.SimpleEval(names=names, functions=functions)
    scope = {"rule": sharith.compile(workload["expr"], strict=True, functions=functions)}
    scope |= {"names": names, "scope": dict(names), "code": compile(source, "", "eval")}
    scope |= {"peer": peer, "source": source, "tree": peer.parse(source)}
    sides = {side: KNOWN_TEXT[side] for side in ("compiled", peer_side)}
    assert len({eval(statement, scope) for statement in sides.values()}) == 1
    return tuple(race(sides, scope).values())


def rules(workloads):
    for backend, title, peer, target, each in [
        ("c", "Rules on records", "eval(code)", 1.5, 0.9),
        ("python", "Fallback, rules on records", "simpleeval parsed once", 5, 2),
    ]:
        with backends.backend(backend) as sharith:
            figures = {w["name"]: _rule_times(sharith, w, peer) for w in workloads["rules"]}
        yield Result(title, peer, target, figures, each=each)


def _other_mappings(names):
    import numpy

    yield "ChainMap", ChainMap({}, names), ChainMap({}, names)
    numbers = {name: numpy.int64(value) for name, value in names.items()}
    yield "NumPy ints", numbers, numbers
    members = dict(enum.IntEnum("Members", names).__members__)
    yield "IntEnums", members, members
    os.environ.update({name: str(value) for name, value in names.items()})
    yield "os.environ", os.environ, lambda node: int(os.environ[node.id])
    for name in names:
        del os.environ[name]


def mappings(workloads):
    figures = {}
    sides = "compiled", "simpleeval parsed once"
    with backends.backend("c") as sharith:
        for workload in workloads["scalar"]:
            scope = _scope(sharith, workload)
            for kind, scope["names"], scope["peer"].names in _other_mappings(workload["vars"]):
                assert len({eval(KNOWN_TEXT[side], scope) for side in sides}) == 1
                times = race({side: KNOWN_TEXT[side] for side in sides}, scope, rounds=3)
                figures[f"{kind}, {workload['name']}"] = tuple(times.values())
    yield Result("Other mappings and values", sides[1], 1, figures, each=1)


FAILING = {"division": "a / b", "syntax": "a +* b", "unset": "a + typo", "expanded": "$a / $b"}


def errors(workloads):
    caught = "try: {}\nexcept ValueError: pass"
    figures = {}
    with backends.backend("c") as sharith:
        for name, text in FAILING.items():
            shell = sharith.Shell({"a": 6, "b": 0}, nounset=True)
            sides = {"ours": "shell.evaluate(text)", "bare": "raise ValueError(text)"}
            sides = {side: caught.format(call) for side, call in sides.items()}
            figures[name] = tuple(race(sides, {"shell": shell, "text": text}).values())
    yield Result("An error, raised and caught", "a bare raise", 0.1, figures)


def many_rules(workloads):
    names = {"price": 1999, "quantity": 12, "discount": 15}
    texts = [
        f"price * quantity * (100 - discount) / 100 + {n} > 25000".ljust(60) for n in range(20_000)
    ]
    figures = {}
    for backend in backends.NAMES:
        with backends.backend(backend) as sharith:
            scope = {"evaluate": sharith.evaluate, "names": names}
            scope |= {"many": texts, "few": texts[:500] * 40}
            sides = {side: f"for text in {side}: evaluate(text, names)" for side in ("many", "few")}
            figures[backend] = tuple(time / len(texts) for time in race(sides, scope).values())
    yield Result("20,000 rules in turn", "500 rules", 1 / 3, figures, summary=min)


ZEN_RULES = {
    "(a + b) * c - a % 7": {"a": 12345, "b": 678, "c": 9},
    "qty >= 10 ? price * qty - 500 : price * qty": {"qty": 12, "price": 1999},
    "(year % 4 == 0 && year % 100 != 0) || year % 400 == 0": {"year": 2100},
}


def native_peer(workloads):
    """zen-engine is a rule engine in Rust. It has no bit operators, so it gets rules of its own."""
    import zen

    times = {}
    with backends.backend("c") as sharith:
        for number, (text, names) in enumerate(ZEN_RULES.items(), 1):
            source = text.replace("&&", "and").replace("||", "or")
            scope = {"sharith": sharith, "zen": zen, "names": names, "count": UNSEEN_TEXTS}
            scope |= {"rule": sharith.compile(text), "peer": zen.compile_expression(source)}
            known = {"compiled": "rule.evaluate(names)", "zen-engine": "peer.evaluate(names)"}
            assert len({eval(statement, scope) for statement in known.values()}) == 1
            new = {
                "unseen": "for each in texts: sharith.evaluate(each, names)",
                "zen-engine on new text": "for t in sources: zen.evaluate_expression(t, names)",
            }
            scope["fresh"] = lambda text: [
                f"{next(_serial)} > 0 ? ({text}) : 0" for _ in range(UNSEEN_TEXTS)
            ]
            totals = race(new, scope, f"texts, sources = fresh({text!r}), fresh({source!r})")
            times[f"rule {number}"] = race(known, scope) | {
                k: t / UNSEEN_TEXTS for k, t in totals.items()
            }
    comparisons = [
        ("Compiled", "compiled", "zen-engine", None),
        ("Text never seen", "unseen", "zen-engine on new text", None),
    ]
    return results(times, comparisons)


def fallback(workloads):
    comparisons = [
        ("Fallback, compiled", "compiled", "simpleeval parsed once", 10),
        ("Fallback, text never seen", "unseen", "simple_eval(new text)", 0.8),
        ("Fallback, through a Store", "store", "simpleeval parsed once", None),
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
