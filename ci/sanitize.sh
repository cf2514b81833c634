#!/usr/bin/env bash
# The tests on a C core built with sanitizers and branch coverage, and with failing allocations.
source "$(dirname "$0")/common.sh"
apt_install dash gettext-base clang libclang-rt-dev llvm
enter_copy
cached sanitize pip_environment --upgrade pip
PATH=$cache/sanitize/bin:$PATH

step "Build"
checks="${sanitizers[*]} -shared-libasan"
coverage="-fprofile-instr-generate -fcoverage-mapping"
clang -c -fPIC tests/native/failing_malloc.c -o "$scratch/failing_malloc.o"
SHARITH_BACKEND=python pip install -q -e '.[test]' pytest-xdist
# Python's own flags have -fwrapv, which would hide signed overflow.
SHARITH_BACKEND=c CC=clang LDSHARED="clang -shared" CFLAGS="-O1 -g -fno-wrapv $checks $coverage" \
    LDFLAGS="-Wl,--wrap=malloc $scratch/failing_malloc.o" python setup.py -q build_ext --inplace

sanitized() {
    LD_PRELOAD="$(clang -print-file-name="libclang_rt.asan-$(uname -m).so") libstdc++.so.6" \
        PYTHONMALLOC=malloc LLVM_PROFILE_FILE=$scratch/profiles/%m.profraw python "$@"
}

step "Tests"
# Python and the data libraries leave memory behind at exit, so only our own leaks count.
mkdir "$scratch/reports"
export ASAN_OPTIONS=log_path=$scratch/reports/report LSAN_OPTIONS=exitcode=0
trap 'cat "$scratch"/reports/* | grep -A30 -E "ERROR: Addr|runtime error"' ERR
add_bash_5_3
tests=(-m pytest -q -n auto "${c_core_only[@]}" --require-programs -o faulthandler_timeout=1800)
sanitized "${tests[@]}" -m '' --ignore tests/test_build.py --ignore tests/test_interrupts.py --durations 15
sanitized "${tests[@]}" tests/test_interrupts.py # the full set only adds steps in Python

step "Failing allocations"
# If Python cannot allocate cffi's wrapper for a new program, nothing is left that could free it.
echo leak:_cffi_f_sh_compile >"$scratch/suppressions"
LSAN_OPTIONS+=:suppressions=$scratch/suppressions sanitized -m tests.support.allocations

step "Leaks and errors"
if grep -rE -B3 -A3 '#[1-3] .*(csrc/|__wrap_malloc)|ERROR: Addr|runtime error' "$scratch/reports"; then
    exit 1
fi

step "Branch coverage"
llvm-profdata merge "$scratch"/profiles/* -o "$scratch/profile"
# llvm-cov takes the first module plainly, and each other one after -object.
read -ra modules <<<"$(find src -name '*.so' -printf '-object %p ')"
covered=("${modules[@]:1}" -instr-profile "$scratch/profile" csrc)
llvm-cov report --show-region-summary=false "${covered[@]}"
llvm-cov export --summary-only "${covered[@]}" | python -c '
import json, sys
assert json.load(sys.stdin)["data"][0]["totals"]["branches"]["percent"] >= 95'
