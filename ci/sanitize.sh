#!/usr/bin/env bash
# The tests on a C core built with sanitizers and branch coverage, and with failing allocations.
# With --everything, also those tests whose time goes to Python or to bash.
source "$(dirname "$0")/common.sh"
apt_install dash gettext-base clang libclang-rt-dev llvm
[[ -n ${SHARITH_TEST_PYTHON:-} ]] || need_test_environment
PATH=$(dirname "${SHARITH_TEST_PYTHON:-$python}"):$PATH
enter_copy
export PYTHONPATH=$PWD/src

step "Build"
checks="${sanitizers[*]} -shared-libasan"
coverage="-fprofile-instr-generate -fcoverage-mapping"
clang -c -fPIC tests/native/failing_malloc.c -o "$scratch/failing_malloc.o"
# Python's own flags have -fwrapv, which would hide signed overflow. A leak's trace needs frames.
flags="-O1 -g -fno-wrapv -fno-omit-frame-pointer"
SHARITH_BACKEND=c CC=clang LDSHARED="clang -shared" CFLAGS="$flags $checks $coverage" \
    LDFLAGS="-Wl,--wrap=malloc $scratch/failing_malloc.o" python setup.py -q build_ext --inplace -j "$(nproc)"

sanitized() {
    LD_PRELOAD="$(clang -print-file-name="libclang_rt.asan-$(uname -m).so") libstdc++.so.6" \
        PYTHONMALLOC=malloc LLVM_PROFILE_FILE=$scratch/profiles/%m.profraw python "$@"
}

step "Tests, and failing allocations"
# Python and the data libraries leave memory behind at exit, so only our own leaks count.
mkdir "$scratch/reports"
export ASAN_OPTIONS=log_path=$scratch/reports/report LSAN_OPTIONS=exitcode=0
trap 'cat "$scratch"/reports/* | grep -A30 -E "ERROR: Addr|runtime error"' ERR
# If Python cannot allocate cffi's wrapper for a new program, nothing is left that could free it.
echo leak:_cffi_f_sh_compile_to_keep >"$scratch/suppressions"
LSAN_OPTIONS+=:suppressions=$scratch/suppressions sanitized -m tests.support.allocations &
allocations_job=$!

# The time of these goes to Python or to bash.
files=(packaging/test_{docs,layers}.py command safety/test_{imports,interrupts}.py
    api/test_{explain,hints,hints_fixes,parse,stored}.py hosting/test_{outcomes,just_bash}.py
    language/test_{against_bash,properties}.py backends/test_{generated,short_routes}.py
    columns/test_dask.py simpleeval/test_compat_{import,launcher}.py)
names=(a_deep_text_on hostile_text never_closed long_ordinary against_bash
    division_is_exact 1500)
elsewhere=("${files[@]/#/--ignore=tests/}" -k "${c_core_only[1]}$(printf ' and not %s' "${names[@]}")")
[[ ${1:-} != --everything ]] || { elsewhere=("${c_core_only[@]}") && add_bash_5_3; }
sanitized -m pytest -q -n auto --require-programs -o faulthandler_timeout=1800 -m '' --sample=1 \
    --ignore tests/packaging/test_build.py "${elsewhere[@]}" --durations 10
wait "$allocations_job"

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
