import importlib
import os
import random
import signal

import pytest
from support import backends, bash


def pytest_addoption(parser):
    parser.addoption(
        "--require-programs",
        action="store_true",
        help="fail, and do not skip, the tests that lack bash 5.2, bash 5.3, dash or GNU envsubst",
    )
    parser.addoption(
        "--sample",
        metavar="SEED",
        help="run each test that is marked as a sweep on a tenth of its cases",
    )


def pytest_configure(config):
    if "ASAN_OPTIONS" in os.environ and config.pluginmanager.hasplugin("xdist"):
        # A worker writes its coverage and its leaks as it exits, and is killed if that is slow.
        importlib.import_module("xdist.workermanage").NodeManager.EXIT_TIMEOUT = 600
    # A script's `pytest &` ignores Ctrl-C, and so would the children that tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(wrapper=True)
def pytest_runtest_call(item):
    """Skips from this one place, so that the summary has one line for each missing program."""
    try:
        return (yield)
    except bash.MissingProgram as missing:
        if item.config.getoption("require_programs"):
            raise
        pytest.skip(str(missing))


pytest_runtest_setup = pytest_runtest_call  # a fixture may need a program too


@pytest.fixture(params=backends.NAMES)
def sharith(request):
    """The package, on each back end in turn. A missing C core is a failure, not a skip."""
    with backends.backend(request.param) as module:
        assert request.param == module.BACKEND
        yield module


@pytest.fixture
def sampled(request):
    """Gives the cases that a sweep is to take."""
    seed = request.config.getoption("sample")
    if seed is None or not request.node.get_closest_marker("sweep"):
        return iter
    source = random.Random(f"{seed} {request.node.name}")
    return lambda cases: (case for case in cases if source.random() < 0.1)
