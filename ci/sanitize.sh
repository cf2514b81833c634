#!/usr/bin/env bash
# The tests on a C core built with sanitizers and branch coverage, and with failing allocations.
source "$(dirname "$0")/common.sh"
apt_install dash clang libclang-rt-dev llvm
enter_copy
python3 -m venv "$scratch/venv"
PATH=$scratch/venv/bin:$PATH

step "Build"
checks="-fsanitize=address,undefined,float-cast-overflow -fno-sanitize-recover=all -shared-libasan"
coverage="-fprofile-instr-generate -fcoverage-mapping"
clang -c -fPIC tests/native/failing_malloc.c -o "$scratch/failing_malloc.o"
SHARITH_BACKEND=python pip install -q -e '.[test]' setuptools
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
sanitized -m pytest -q -m '' -k 'not [python and not -python'

step "Failing allocations"
sanitized -m tests.support.allocations

step "Leaks and errors"
if grep -rE -B3 -A3 '#[1-3] .*(csrc/|__wrap_malloc)|ERROR: Addr|runtime error' "$scratch/reports"; then
    exit 1
fi

step "Branch coverage"
llvm-profdata merge "$scratch"/profiles/* -o "$scratch/profile"
covered=(src/sharith/_engine/_core*.so -instr-profile "$scratch/profile" csrc)
llvm-cov report --show-region-summary=false "${covered[@]}"
llvm-cov export --summary-only "${covered[@]}" | python -c '
import json, sys
assert json.load(sys.stdin)["data"][0]["totals"]["branches"]["percent"] >= 95'
