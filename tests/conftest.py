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
        help="run each test that is marked as a sweep on a part of its cases",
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


@pytest.fixture(params=backends.ROUTES)
def by_route(request):
    """As `sharith`, and also the fallback with a generated function for each text at once."""
    with backends.backend(request.param) as module:
        yield module


def _sampler(request):
    seed = request.config.getoption("sample")
    if seed is None or not request.node.get_closest_marker("sweep"):
        return None
    return random.Random(f"{seed} {request.node.name}")


@pytest.fixture
def sampled(request):
    """Gives the cases that an exhaustive sweep is to take: all, or a tenth."""
    source = _sampler(request)
    return (lambda cases: (case for case in cases if source.random() < 0.1)) if source else iter


@pytest.fixture
def sample_size(request):
    """Gives the number of cases that a sweep is to generate: all, or the first quarter."""
    return (lambda count: count // 4) if _sampler(request) else int
