# The tests that need neither the real recordings nor the emulated dongle, on each system.
name: Checks

on:
  push:
    branches: [main]
  pull_request:

permissions:
  contents: read

jobs:
  checks:
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, windows-latest, macos-latest]
    runs-on: ${{ matrix.os }}
    timeout-minutes: 45
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
          cache: pip
          cache-dependency-path: pyproject.toml
      - name: Show Qt the fonts, which it does not find by itself without a screen
        if: runner.os == 'Windows'
        shell: bash
        run: echo 'QT_QPA_FONTDIR=C:\Windows\Fonts' >> "$GITHUB_ENV"
      - name: Test
        run: python scripts/test.py
      - name: Lint, with the types of all three systems
        if: runner.os == 'Linux'
        run: .venv/bin/python scripts/lint.py
      - name: Check that no Python needs a compiler
        if: runner.os == 'Linux'
        run: .venv/bin/python scripts/check_wheels.py
      - name: Install the wheel and record with it
        run: python scripts/check_install.py
