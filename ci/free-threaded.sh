#!/usr/bin/env bash
# The tests on Python without the GIL, but for those that need the data libraries.
source "$(dirname "$0")/common.sh"
apt_install dash gcc
python=$(conda_python free python-freethreading=3.14)
enter_copy
SHARITH_BACKEND=c "$python" -m pip install -q '.[columns,simpleeval]' pytest hypothesis
"$python" -c 'import sharith, sys; assert sharith.BACKEND == "c" and not sys._is_gil_enabled()'
"$python" -m pytest -q --ignore=tests/test_{column_inputs,dask,docs,just_bash}.py
