#!/usr/bin/env bash
# On Python without the GIL: the C warnings, the light tests, and all the tests of threads.
source "$(dirname "$0")/common.sh"
apt_install clang dash gcc gettext-base
cached free-3.14 conda_environment 'python=3.14=*_cp314t' pip
python=$cache/free-3.14/bin/python
enter_copy

step Build
check_warnings "$python"
SHARITH_BACKEND=c reinstall '.[test-light]' "$python"
"$python" -c 'import sharith, sys; assert sharith.BACKEND == "c" and not sys._is_gil_enabled()'

step Tests
"$python" -m pytest -q --require-programs --ignore tests/safety/test_concurrency.py -k 'not subinterpreter'
check_isolated_subinterpreter "$python" # without the GIL, there is no other kind
"$python" -m pytest -q -m '' tests/safety/test_concurrency.py

# Its tests run where its wheels are built. The headers are the same with and without the GIL.
step "The C warnings on 3.15"
cached newest conda_environment 'python=3.15=*_cp315' pip
check_warnings "$cache/newest/bin/python" -DPy_GIL_DISABLED=1
