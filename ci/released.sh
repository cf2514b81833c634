#!/usr/bin/env bash
# Builds each released commit, and holds this tree against it on both back ends: on that release's
# tests, on generated calls and command lines, and on the pickles that it writes.
source "$(dirname "$0")/common.sh"
releases=(
    4ef94e3 # 0.1.0
    db29a17 # 0.2.0
)

apt_install dash gcc gettext-base git
need_history
for commit in "${releases[@]}"; do
    mkdir "$scratch/$commit"
    git archive "$commit" | tar x -C "$scratch/$commit"
done

# side_by_side FUNCTION ARGUMENT...: runs it for each argument, and then shows what each printed.
side_by_side() {
    local argument status=0
    local -A jobs
    for argument in "${@:2}"; do
        "$1" "$argument" >"$scratch/$argument.log" 2>&1 &
        jobs[$argument]=$!
    done
    for argument in "${@:2}"; do
        wait "${jobs[$argument]}" || status=1
        sed "s/^/$argument: /" "$scratch/$argument.log"
    done
    return "$status"
}

step "This tree and the releases"
enter_copy
cached released pip_environment --upgrade pip
PATH=$cache/released/bin:$PATH
SHARITH_BACKEND=c reinstall '.[test]' python
build() { SHARITH_BACKEND=c CFLAGS=-O1 pip install -q --no-deps -t "$scratch/$1.site" "$scratch/$1"; }
side_by_side build "${releases[@]}"

step "Each release's tests, on this tree"
run_tests() {
    # Only backends.py knows where the private modules are today.
    cp tests/support/backends.py "$scratch/$1/tests/support"
    cp tests/released/left_out.py "$scratch/$1"
    cd "$scratch/$1"
    rm -r src
    # An early release has no such option.
    grep -qse --require-programs tests/conftest.py || unset PYTEST_ADDOPTS
    timeout 1200 python -m pytest -q -rf -p left_out
}
side_by_side run_tests "${releases[@]}"

step "Generated calls, command lines and pickles"
compare() {
    local commit records=() status=0
    export SHARITH_BACKEND=$1
    cd tests
    for commit in "${releases[@]}"; do
        records+=("$scratch/$commit.$1")
        PYTHONPATH=$scratch/$commit.site timeout 1200 python -m released.probe "${records[-1]}"
    done
    timeout 1200 python -m released.probe "$scratch/today.$1" "${records[@]}"
    for commit in "${releases[@]}"; do
        echo "against $commit"
        python -m released.compare "$scratch/today.$1" "$scratch/$commit.$1" || status=1
    done
    return "$status"
}
side_by_side compare c python
step Done
