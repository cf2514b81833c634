#!/usr/bin/env bash
# On each Python without the GIL: the C warnings, the light tests, and all the tests of threads.
source "$(dirname "$0")/common.sh"
apt_install clang dash gcc gettext-base
enter_copy

for version in 3.14 3.15; do
    step "The build on $version"
    cached "free-$version" conda_environment "python=$version=*_cp${version/./}t" pip
    python=$cache/free-$version/bin/python
    check_warnings "$python"
    SHARITH_BACKEND=c reinstall '.[test-light]' "$python"
    "$python" -c 'import sharith, sys; assert sharith.BACKEND == "c" and not sys._is_gil_enabled()'

    step "The tests on $version"
    "$python" -m pytest -q --require-programs --ignore tests/test_concurrency.py -k 'not subinterpreter'
    check_isolated_subinterpreter "$python" # without the GIL, there is no other kind
    "$python" -m pytest -q -m '' tests/test_concurrency.py
done
