#!/usr/bin/env bash
# The checks that are too slow for every change, and that need no other platform.
source "$(dirname "$0")/common.sh"
apt_install dash gettext-base gcc clang libclang-rt-dev
export SHARITH_BACKEND=c SHARITH_CI_CACHE=$cache PYTEST_ADDOPTS=--require-programs
need_test_environment
add_bash_5_3

step "The sweeps, whole"
"$python" -m pytest -q -n auto -m sweep

step "C warnings"
check_warnings "$python" -DPy_LIMITED_API=0x030A0000

step "The drop-in on other versions of simpleeval"
ci/simpleeval.sh "$python"

step "The lowest versions of the data libraries"
ci/oldest.sh

for version in 3.10 3.12 3.13 3.14; do
    step "The limits on Python $version"
    need_python "$version"
    "$python" -m pytest -q -n auto -m '' tests/safety/test_limits.py
    if [[ $version == 3.1[23] ]]; then
        step "The light set on Python $version"
        "$python" -m pytest -q -n auto "${c_core_only[@]}" --ignore tests/safety/test_limits.py
    fi
done

step "The sanitizers, also on the tests whose time goes elsewhere"
ci/sanitize.sh --everything

step "A short, seeded fuzz run"
ci/fuzz.sh
