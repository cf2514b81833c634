#!/usr/bin/env bash
# ci/wheel-arm.sh [PYTEST ARGUMENT...]: builds the Linux aarch64 wheel, installs it in Arm's
# CPython under qemu, and runs the light tests there on the C core.
source "$(dirname "$0")/common.sh"
apt_install qemu-user gcc-aarch64-linux-gnu libc6-dev-arm64-cross

# Python takes this script for its own executable, so that its children run under qemu too.
arm_environment() {
    conda_environment "$1" --platform linux-aarch64 "${@:2}"
    cat >"$1/bin/emulated" <<END
#!/bin/sh
exec qemu-aarch64 -cpu neoverse-n1 -L /usr/aarch64-linux-gnu -0 "\$0" "$1/bin/python" "\$@"
END
    chmod +x "$1/bin/emulated"
    "$1/bin/emulated" -m pip install -q setuptools cffi pytest-xdist
}

step "Arm's Python"
cached arm arm_environment python=3.11 pip
python=$cache/arm/bin/emulated
enter_copy

step "The wheel"
SHARITH_BACKEND=c CC=aarch64-linux-gnu-gcc LDSHARED="aarch64-linux-gnu-gcc -shared" \
    "$python" -m pip wheel -q --no-deps --no-build-isolation .
reinstall "$(echo sharith-*-cp310-abi3-linux_aarch64.whl)[test-light]" "$python"

step "The command and the tests"
test "$(SHARITH_BACKEND=c "$cache/arm/bin/sharith" '(2**40 + 16#ff) % 1000')" = 31
"$python" -m pytest -q -n auto -o faulthandler_timeout=1800 "${c_core_only[@]}" "$@"
