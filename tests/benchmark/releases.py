"""Each kind of call on both back ends, against the same call on released commits."""

import contextlib
import functools
import os
import subprocess
import sys
import tempfile
import timeit
from pathlib import Path
from unittest import mock

from ..support import backends
from . import hosts
from .scalar import simple_store
from .timing import Result, median_round

ROOT = Path(__file__).parents[2]
CALLS = 500


def _build(commit, folder):
    source, site = Path(folder, commit), Path(folder, commit, "site")
    source.mkdir()
    archive = subprocess.check_output(["git", "archive", commit], cwd=ROOT)
    subprocess.run(["tar", "x", "-C", source], input=archive, check=True)
    install = [sys.executable, "-m", "pip", "install", "-q", "--no-deps", "-t", site, source]
    subprocess.run(install, env=os.environ | {"SHARITH_BACKEND": "c"}, check=True)
    return str(site)


@contextlib.contextmanager
def _released(site, backend):
    """As backends.backend, but each use imports it anew."""
    with backends.backend(backend), mock.patch.object(sys, "path", [site, *sys.path]):
        ours = backends.take_modules()
        try:
            sharith = __import__("sharith")
            assert sharith.__file__.startswith(site) and backend == sharith.BACKEND
            yield sharith
        finally:
            backends.take_modules()
            sys.modules.update(ours)


def _calls(sharith, workloads):
    """The name, the statement and the scope of each."""
    store = functools.partial(simple_store, sharith)
    for w in workloads["common"] + workloads["rare"]:
        holders = {"": dict, "Store, ": store} if w["name"] in hosts.STORE_SHAPES else {"": dict}
        for kind, hold in holders.items():
            scope = {"shell": hosts.shell_for(sharith, w, hold=hold), "text": w["expr"]}
            yield kind + w["name"], "shell.evaluate(text)", scope
    for w in workloads["scalar"]:
        scope = {**w, "evaluate": sharith.evaluate, "rule": sharith.compile(w["expr"])}
        yield f"seen, {w['name']}", "evaluate(expr, vars)", scope
        yield f"compiled, {w['name']}", "rule.evaluate(vars)", scope
    for w in workloads["assignments"]:
        yield f"declare -i, {w['name']}", hosts.ASSIGN, hosts.assignment_scope(sharith, w)
    for w in workloads["templates"]:
        yield f"expand, {w['name']}", "expand(text, vars)", {**w, "expand": sharith.expand}


def _timers(sharith, workloads):
    """Each has been run, so that it needs no more imports. With each comes its first answer."""
    timers = {}
    for name, statement, scope in _calls(sharith, workloads):
        timer, answer = timeit.Timer(statement, globals=scope), eval(statement, scope)
        timer.timeit(CALLS)
        timers[name] = answer, lambda timer=timer: timer.timeit(CALLS) / CALLS * 1e9
    return timers


def against_releases(workloads, commits):
    with tempfile.TemporaryDirectory() as folder:
        sites = {commit: _build(commit, folder) for commit in commits}
        for backend in backends.NAMES:
            with backends.backend(backend) as sharith:
                ours = _timers(sharith, workloads)
            for commit, site in sites.items():
                figures = {}
                with _released(site, backend) as sharith:
                    for name, (answer, time_theirs) in _timers(sharith, workloads).items():
                        assert answer == ours[name][0], name
                        figures[name] = median_round(ours[name][1], time_theirs)
                yield Result(f"Back end {backend}", commit, None, figures, each=0.7)
