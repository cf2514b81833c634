name: Check, build and publish

on:
  pull_request:
  push:
    branches: [main]
    tags: ["v*"]

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    container:
      image: python:3.11-bookworm
      options: --init --cap-add SYS_PTRACE # to reap orphans, and for LeakSanitizer
    strategy:
      fail-fast: false
      matrix:
        script:
          - .ci/run
          - ci/slow.sh
          - ci/packages.sh
          - ci/platforms.sh
          - ci/wheel-arm.sh
          - ci/wheel-macos.sh
          - ci/wheel-musl.sh
          - ci/wheel-windows.sh
          - ci/free-threaded.sh
          - ci/pypy.sh
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0 # ci/packages.sh clones
      - uses: mamba-org/setup-micromamba@v3
      - run: git config --global --add safe.directory '*'
      - run: ${{ matrix.script }}

  wheels:
    runs-on: ${{ matrix.os }}
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, ubuntu-24.04-arm, macos-15-intel, macos-latest, windows-latest, windows-11-arm]
    steps:
      - uses: actions/checkout@v7
      - uses: actions/setup-python@v7
        with:
          python-version: "3.13"
      - run: python -m pip install "cibuildwheel>=4,<5"
      - run: python -m cibuildwheel --archs native --output-dir dist
      - uses: actions/upload-artifact@v7
        with:
          name: dist-${{ matrix.os }}
          path: dist/*

  pure:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v7
      - run: pipx run build
        env:
          SHARITH_BACKEND: python
      - name: The tag is the version
        if: startsWith(github.ref, 'refs/tags/')
        run: ls "dist/sharith-${GITHUB_REF_NAME#v}.tar.gz"
      - uses: actions/upload-artifact@v7
        with:
          name: dist-pure
          path: dist/*

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [check, wheels, pure]
    runs-on: ubuntu-latest
    environment: pypi
    permissions:
      id-token: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          pattern: dist-*
          path: dist
          merge-multiple: true
      - uses: pypa/gh-action-pypi-publish@release/v1
