#!/usr/bin/env bash
# Cross-builds both macOS wheels with no warning, and audits them. They cannot be run here.
source "$(dirname "$0")/common.sh"
apt_install llvm
cached macos-tools pip_environment abi3audit build cffi delocate 'setuptools>=75.7' ziglang
PATH=$cache/macos-tools/bin:$scratch/bin:$PATH
export ZIG_GLOBAL_CACHE_DIR=$cache/zig

# delocate calls Apple's tools, for which LLVM's stand in.
mkdir "$scratch/bin"
llvm=$(llvm-config --bindir)
ln -s "$llvm/llvm-lipo" "$scratch/bin/lipo"
ln -s "$llvm/llvm-install-name-tool" "$scratch/bin/install_name_tool"
cat >"$scratch/bin/otool" <<END
#!/usr/bin/env bash
for word; do [[ \$word == -m ]] || words+=("\$word"); done # which LLVM's lacks
exec "$llvm/llvm-otool" "\${words[@]}"
END
chmod +x "$scratch/bin/otool"
enter_copy

# check ARCHITECTURE OLDEST_MACOS ZIG_ARCHITECTURE CONDA_PLATFORM
check() {
    step "$1"
    cached "$4" conda_environment --platform "$4" --no-deps python=3.10
    local compiler="python -m ziglang cc -target $3-macos.$2"
    rm -rf build
    # Our -I comes before that of the Python that builds. Unstripped, all of zig's runtime comes in.
    SHARITH_BACKEND=c CC=$compiler CFLAGS="-I$cache/$4/include/python3.10 -Wall -Werror" \
        LDSHARED="$compiler -shared -undefined dynamic_lookup -Wl,-dead_strip" \
        _PYTHON_HOST_PLATFORM=macosx-$2-$1 python -m build --wheel -qq --no-isolation -o built
    delocate-wheel --require-archs "$1" --require-target-macos-version "$2" -w audited built/*_"$1".whl
    local wheel=(audited/sharith-*-cp310-abi3-macosx_"${2/./_}_$1".whl)
    abi3audit --strict "${wheel[@]}"
    check_size "${wheel[@]}"
}

check arm64 11.0 aarch64 osx-arm64
check x86_64 10.13 x86_64 osx-64
