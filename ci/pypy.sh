#!/usr/bin/env bash
# The pure wheel on PyPy, then the C core from source, with the tests that don't rely on CPython.
source "$(dirname "$0")/common.sh"
apt_install dash gcc gettext-base patchelf

# Debian 12's PyPy is too old, so that of a later release is unpacked, with its own C library.
debian_pypy() {
    local libraries=$1/usr/lib/x86_64-linux-gnu
    debian_apt "$2" install -y --download-only --no-install-recommends pypy3-{dev,venv}
    for package in "$scratch/apt-$2"/archives/*.deb; do dpkg -x "$package" "$1"; done
    patchelf --set-interpreter "$libraries/ld-linux-x86-64.so.2" \
        --force-rpath --set-rpath "$libraries" "$(realpath "$1/usr/bin/pypy3")"
    patchelf --remove-rpath "$libraries"/libpypy*.so
}

step PyPy
cached pypy debian_pypy trixie
cached pypy-tools pip_environment --upgrade pip
"$cache/pypy/usr/bin/pypy3" -m venv --without-pip "$scratch/venv"
python=$scratch/venv/bin/python
pip=("$cache/pypy-tools/bin/pip" --python "$python")
enter_copy

step "The pure wheel"
SHARITH_BACKEND=python "$cache/pypy-tools/bin/pip" wheel -q --no-deps .
"${pip[@]}" install -q sharith-*-py3-none-any.whl
test "$("$scratch/venv/bin/sharith" '(2**40 + 16#ff) % 1000')" = 31
"${pip[@]}" uninstall -q -y sharith

step "The tests"
# Later versions of hypothesis have a binary part that this PyPy cannot load.
SHARITH_BACKEND=c "${pip[@]}" install -q --only-binary numpy '.[test-light]' 'hypothesis<6.140'
"$python" -m pytest -q --require-programs -k 'not leak' "$@" \
    tests/language/test_{recorded_cases,against_bash,posix}.py tests/hosting/test_host.py \
    tests/backends/test_generated.py \
    tests/api/test_{evaluate,variables,explain,hints,parse,public_surface}.py \
    tests/packaging/test_docs.py tests/command/test_command{,_files,_streams,_variables}.py
