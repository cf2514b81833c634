#!/usr/bin/env bash
# ci/wheel-windows.sh [PYTEST ARGUMENT...]: builds the Windows wheel with mingw-w64, installs it
# in Windows' CPython under wine, and runs the light tests there on the C core.
source "$(dirname "$0")/common.sh"
apt_install gcc-mingw-w64-x86-64-win32 wine wine64
export WINEPREFIX=$cache/wine WINEDEBUG=-all
# Microsoft's own C library comes with this Python, and NumPy needs it. A crash starts no debugger.
export WINEDLLOVERRIDES="ucrtbase=n,b;winedbg.exe=d"
trap 'wineserver --kill || true; rm -rf "$scratch"' EXIT

# Under wine, Python cannot start on a standard stream that is a file.
windows() { : | wine "$@" 2>&1 | cat; }

windows_environment() {
    conda_environment "$1" --platform win-64 "${@:2}"
    rm -r "$1/lib" # pip, laid out for Linux, which wine would confuse with Lib
    windows "$1/python.exe" -m ensurepip >/dev/null
}

step "Windows' Python"
cached windows windows_environment python=3.11
cached windows-tools pip_environment build wheel 'setuptools>=75.7' cffi
prefix=$cache/windows
python=(windows "$prefix/python.exe")
PATH=$cache/windows-tools/bin:$PATH
enter_copy

step "From source with no compiler, the fallback"
SHARITH_BACKEND=auto reinstall . "${python[@]}"
"${python[@]}" -c 'import sharith; assert (sharith.BACKEND, sharith.evaluate("6*7")) == ("python", 42)'

step "The wheel"
# Our -I comes before that of the Python that builds. Only MSVC's pyconfig.h defines MS_WIN64.
SHARITH_BACKEND=c CC=x86_64-w64-mingw32-gcc CFLAGS="-I$prefix/include -DMS_WIN64" \
    LDSHARED="x86_64-w64-mingw32-gcc -shared -static-libgcc $prefix/python3.dll" \
    _PYTHON_HOST_PLATFORM=win-amd64 python -m build --wheel -qq --no-isolation -o "$scratch/built"
wheel unpack -d "$scratch/unpacked" "$scratch"/built/*.whl
find "$scratch/unpacked" -name '*.abi3.so' | while read -r module; do
    mv "$module" "${module%.abi3.so}.pyd"
done
wheel pack -d . "$scratch"/unpacked/*
reinstall "$(echo sharith-*-cp310-abi3-win_amd64.whl)[test-light]" "${python[@]}"

step "The command and the tests"
test "$(SHARITH_BACKEND=c windows "$prefix/Scripts/sharith.exe" '(2**40 + 16#ff) % 1000' | tr -d '\r')" = 31
"${python[@]}" -m pytest -q "${c_core_only[@]}" "$@"
