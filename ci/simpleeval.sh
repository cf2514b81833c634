#!/usr/bin/env bash
# The drop-in's tests on several versions of simpleeval: ci/simpleeval.sh PYTHON [VERSION...]
# PYTHON has pip, pytest and sharith. "newest" fails until compat/_original.py knows that release.
python=${1:?usage: ci/simpleeval.sh PYTHON [VERSION...]}
[[ $python == /* || $python != */* ]] || python=$PWD/$python
source "$(dirname "$0")/common.sh"
versions=("${@:2}")
((${#versions[@]})) || versions=(0.9.13 1.0.3 newest)

for version in "${versions[@]}"; do
    step "simpleeval $version"
    requirement=simpleeval==$version
    [[ $version != newest ]] || requirement=simpleeval
    "$python" -m pip install -q --no-deps --target "$scratch/$version" "$requirement"
    PYTHONPATH=$scratch/$version "$python" -m pytest -q tests/test_compat_*.py
done
