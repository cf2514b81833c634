#!/usr/bin/env bash
# ci/fuzz.sh [SECONDS]: libFuzzer on the C core and atheris on the library, side by side.
# Without SECONDS, the runs are short and seeded. A finding is saved in build/.
source "$(dirname "$0")/common.sh"
apt_install gcc clang libclang-rt-dev
mkdir -p build
common=(-artifact_prefix="$PWD/build/" -timeout=60 -print_final_stats=1 -verbosity=0)
if (($#)); then
    core_run=(-max_total_time="$1") library_run=(-max_total_time="$1")
else
    core_run=(-seed=1 -runs=100000) library_run=(-seed=1 -runs=10000)
fi

need_wheel
enter_copy
cached fuzz pip_environment atheris
PATH=$cache/fuzz/bin:$PATH
reinstall "${wheel}[columns]" python
mkdir "$scratch"/{seeds,core,library}
python -m tests.support.fuzz_library seeds "$scratch/seeds"
clang -std=c11 -O1 -g -fsanitize=fuzzer "${sanitizers[@]}" \
    -Icsrc "${core[@]}" tests/native/fuzz_core.c -o "$scratch/fuzz_core"

"$scratch/fuzz_core" "${common[@]}" "${core_run[@]}" -max_len=2100 "$scratch"/{core,seeds} &
core_job=$!
status=0
python -m tests.support.fuzz_library "${common[@]}" "${library_run[@]}" -max_len=120 \
    "$scratch"/{library,seeds} 2> >(grep -v '^INFO: Instrumenting' >&2) || status=$?
wait "$core_job"
exit "$status"
