#!/usr/bin/env bash
# The tests on each Python without the GIL that has a wheel: the light set, and all those of threads.
source "$(dirname "$0")/common.sh"
apt_install clang dash gcc gettext-base
enter_copy
for version in 3.14 3.15; do
    step "Python $version"
    cached "free-$version" conda_environment "python=$version=*_cp${version/./}t" pip
    python=$cache/free-$version/bin/python
    check_warnings "$python"
    SHARITH_BACKEND=c reinstall '.[test-light]' "$python"
    # The warning that a module turned the GIL on is an error here, as it is in the tests.
    "$python" -W error -c 'import sharith, sys; assert sharith.BACKEND == "c" and not sys._is_gil_enabled()'
    "$python" -m pytest -q --require-programs --ignore tests/test_concurrency.py
    "$python" -m pytest -q -m '' tests/test_concurrency.py
done
