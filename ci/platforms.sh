#!/usr/bin/env bash
# Runs the C core's cases on other CPUs and on Windows, and compiles it for the other targets.
source "$(dirname "$0")/common.sh"
apt_install gcc qemu-user gcc-{aarch64,s390x,i686}-linux-gnu libc6-dev-{arm64,s390x,i386}-cross \
    gcc-mingw-w64-x86-64-win32 wine wine64
cached platform-tools pip_environment numpy ziglang
python=$cache/platform-tools/bin/python

# check COMPILER RUNNER...
check() {
    step "$*"
    "$1" "${warnings[@]}" -O2 -static -Icsrc "${core[@]}" tests/native/run_cases.c -o "$scratch/core.exe"
    PYTHONPATH=src "$python" -m tests.support.core_cases "${@:2}" "$scratch/core.exe"
}

check gcc env
check gcc qemu-x86_64 -cpu Nehalem # no AVX, so a stray instruction would be fatal
check aarch64-linux-gnu-gcc qemu-aarch64
check s390x-linux-gnu-gcc qemu-s390x
check i686-linux-gnu-gcc qemu-i386
export WINEPREFIX=$cache/wine-core WINEDEBUG=-all
check x86_64-w64-mingw32-gcc wine
wineserver --wait

for target in aarch64-{linux-musl,windows}; do
    step "Clang for $target, not run"
    ZIG_GLOBAL_CACHE_DIR=$cache/zig "$python" -m ziglang cc -target "$target" \
        "${warnings[@]}" -O2 -Icsrc "${core[@]}" tests/native/run_cases.c -o "$scratch/core.exe"
done
