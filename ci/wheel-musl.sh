#!/usr/bin/env bash
# ci/wheel-musl.sh [PYTEST ARGUMENT...]: builds CPython, bash and the wheel with musl, and runs the
# light tests there. The musllinux image has a bash 5.2 too, so the live comparisons run.
source "$(dirname "$0")/common.sh"
apt_install dash gcc gettext-base make musl-tools patchelf xz-utils

# build PACKAGE PREFIX ARGUMENT...: installs it from Debian's source. The arguments go to configure.
build() {
    local folder=$scratch/$1
    mkdir -p "$folder/source"
    cd "$folder"
    debian_apt bookworm source --download-only "$1"
    tar xf ./*.orig.tar.*[z2] --strip-components=1 -C source
    cd source
    if ! { ./configure --prefix="$2" "${@:3}" && make -j"$(nproc)" && make install; } >../log 2>&1; then
        tail -n 50 ../log >&2
        return 1
    fi
}

musl_programs() (
    mkdir -p "$1/bin"
    cat >"$1/bin/musl-cc" <<'END'
#!/bin/sh
if [ "${1##*-print-}" = multiarch ]; then
    echo x86_64-linux-musl
else
    exec musl-gcc "$@"
fi
END
    chmod +x "$1/bin/musl-cc"
    export CC=$1/bin/musl-cc PKG_CONFIG=false
    CFLAGS="-O2 -fPIC" build zlib "$1" --static
    build libffi "$1" --disable-{shared,docs,multi-os-directory,exec-static-tramp} --with-pic
    build bash "$1" --without-bash-malloc --disable-nls
    # Alpine's Python gives its threads that stack too, as musl's own is 128 KB.
    CPPFLAGS="-I$1/include -DTHREAD_STACK_SIZE=0x100000" LDFLAGS="-L$1/lib" \
        build python3.11 "$1" --build=x86_64-pc-linux-musl --without-ensurepip --disable-test-modules

    # NumPy's wheel needs a later musl than Debian 12 has, and the image has that too.
    cd "$scratch"
    debian_apt "$2" download musl
    dpkg -x musl_*.deb "$1/loader"
    patchelf --set-interpreter "$1/loader/usr/lib/x86_64-linux-musl/libc.so" "$1"/bin/{python3.11,bash}
)

step "CPython and bash on musl"
cached musl musl_programs trixie
cached wheel-tools pip_environment --upgrade pip
"$cache/musl/bin/python3.11" -m venv --without-pip "$scratch/venv"
python=$scratch/venv/bin/python

# That Python has no TLS, so the packages are fetched for it.
install() {
    local pip=$cache/wheel-tools/bin/pip
    "$pip" download -q --only-binary :all: --python-version 3.11 -d "$scratch/wheels" \
        --platform musllinux_1_2_x86_64 --platform musllinux_1_1_x86_64 "$@"
    "$pip" --python "$python" install -q --no-index --find-links "$scratch/wheels" "$@"
}
enter_copy

step "The wheel"
install build cffi setuptools
SHARITH_BACKEND=c "$python" -m build --wheel -qq --no-isolation -o . \
    --config-setting=--build-option=--plat-name=musllinux_1_2_x86_64
wheel=$(echo sharith-*-cp310-abi3-musllinux_1_2_x86_64.whl)
check_size "$wheel"
install "${wheel}[test-light]" pytest-xdist

step "The tests"
enter_test_sources
PATH=$cache/musl/bin:$PATH "$python" -m pytest -q -n auto --require-programs "$@"
