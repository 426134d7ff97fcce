# Builds one abi3 wheel for each platform and an sdist, and tests what it built.
# A tag such as v0.1.0 also publishes them.
name: release

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  wheel:
    strategy:
      fail-fast: false
      matrix:
        include:
          - { runner: ubuntu-24.04, target: x86_64, oldest: true }
          - { runner: ubuntu-24.04-arm, target: aarch64, oldest: true }
          - { runner: macos-15-intel, target: x86_64 }
          - { runner: macos-15, target: aarch64 }
          - { runner: windows-2025, target: x64, oldest: true }
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v6
      - uses: astral-sh/setup-uv@v7
      - uses: PyO3/maturin-action@v1
        with:
          target: ${{ matrix.target }}
          manylinux: "2014"
          args: --release --locked --out dist
      - name: Audit the stable ABI
        run: uvx abi3audit --strict dist/*.whl
      - name: Test with the newest dependencies
        run: |
          uv venv --python 3.13 --clear
          uv pip install dist/*.whl --group test
          uv run --no-project kaprs demo
          uv run --no-project pytest
      - name: Test with the oldest Python and dependencies
        if: matrix.oldest
        run: |
          uv venv --python 3.10 --clear
          uv pip install dist/*.whl --group test --group oldest
          uv run --no-project pytest
      - uses: actions/upload-artifact@v6
        with:
          name: dist-${{ matrix.runner }}
          path: dist

  sdist:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v6
      - uses: astral-sh/setup-uv@v7
      - uses: PyO3/maturin-action@v1
        with:
          command: sdist
          args: --out dist
      - name: Build it away from the checkout
        working-directory: ${{ runner.temp }}
        run: |
          uv venv
          uv pip install "$GITHUB_WORKSPACE"/dist/*.tar.gz
          uv run --no-project kaprs demo
      - uses: actions/upload-artifact@v6
        with:
          name: dist-source
          path: dist

  publish:
    if: startsWith(github.ref, 'refs/tags/v')
    needs: [wheel, sdist]
    runs-on: ubuntu-24.04
    environment: pypi
    permissions:
      id-token: write # PyPI's trusted publishing: no stored token
    steps:
      - uses: actions/download-artifact@v7
        with:
          pattern: dist-*
          merge-multiple: true
          path: dist
      - name: Check that the tag is the package's version
        run: test -f "dist/kaprs-${GITHUB_REF_NAME#v}.tar.gz"
      - uses: pypa/gh-action-pypi-publish@release/v1
