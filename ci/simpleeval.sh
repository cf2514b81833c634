#!/usr/bin/env bash
# The drop-in's tests on several versions of simpleeval: ci/simpleeval.sh PYTHON [VERSION...]
# PYTHON has pip, pytest and sharith. A version that compat/_original.py does not know has to run
# unchanged, and "newest" may be either.
python=${1:?usage: ci/simpleeval.sh PYTHON [VERSION...]}
[[ $python == /* || $python != */* ]] || python=$PWD/$python
source "$(dirname "$0")/common.sh"
versions=("${@:2}")
((${#versions[@]})) || versions=(0.9.13 1.0.3 1.0.7 newest)

for version in "${versions[@]}"; do
    step "simpleeval $version"
    requirement=simpleeval==$version
    [[ $version != newest ]] || requirement=simpleeval
    "$python" -m pip install -q --no-deps --target "$scratch/$version" "$requirement"
    export PYTHONPATH=$scratch/$version
    [[ $version == newest ]] || "$python" -c 'import sys, sharith.compat.simpleeval as ours
assert (ours.BACKEND is not None) == (sys.argv[1] == "1.0.8")' "$version"
    "$python" -m pytest -q tests/simpleeval
done
