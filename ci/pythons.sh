#!/usr/bin/env bash
# ci/pythons.sh [VERSION...]: one abi3 wheel on other versions of CPython, each of which guards its
# stack in its own way. It runs the limits on both back ends, and the light set on the C core.
source "$(dirname "$0")/common.sh"
apt_install dash gcc gettext-base
versions=("$@")
(($#)) || versions=(3.10 3.12 3.13 3.14)
enter_copy

step "The wheel and the Pythons"
cached wheel-tools pip_environment --upgrade pip
SHARITH_BACKEND=c "$cache/wheel-tools/bin/pip" wheel -q --no-deps .
for version in "${versions[@]}"; do
    abi=cpython
    [[ $version == 3.1[0-2] ]] || abi=cp${version/./} # and not the build without the GIL
    cached "python-$version" conda_environment "python=$version.*=*_$abi" pip
    reinstall "$(echo sharith-*-abi3-*.whl)[test-light]" "$cache/python-$version/bin/python"
    "$cache/python-$version/bin/python" -m pip install -q pytest-xdist
done

for version in "${versions[@]}"; do
    python=$cache/python-$version/bin/python
    step "$("$python" -V)"
    limits=(tests/test_{limits,stacks}.py)
    "$python" -m pytest -q -n auto -m '' "${limits[@]}"
    "$python" -m pytest -q -n auto --require-programs "${c_core_only[@]}" "${limits[@]/#/--ignore=}"
done
