#!/usr/bin/env bash
# The drop-in's tests on several versions of simpleeval: ci/simpleeval.sh PYTHON [VERSION...]
# PYTHON has pip, pytest and sharith. A numbered version must be one that compat/_original.py knows.
# "newest" may be unknown, so it only has to give its own answers.
python=${1:?usage: ci/simpleeval.sh PYTHON [VERSION...]}
[[ $python == /* || $python != */* ]] || python=$PWD/$python
source "$(dirname "$0")/common.sh"
versions=("${@:2}")
((${#versions[@]})) || versions=(0.9.13 1.0.3 1.0.8 newest)

for version in "${versions[@]}"; do
    step "simpleeval $version"
    requirement=simpleeval==$version
    [[ $version != newest ]] || requirement=simpleeval
    "$python" -m pip install -q --no-deps --target "$scratch/$version" "$requirement"
    export PYTHONPATH=$scratch/$version
    if [[ $version == newest ]]; then
        "$python" -m pytest -q tests/test_compat_generated.py
    else
        "$python" -c 'from sharith.compat._original import IS_UNDERSTOOD; assert IS_UNDERSTOOD'
        "$python" -m pytest -q tests/test_compat_*.py
    fi
done
