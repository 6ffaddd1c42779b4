name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

concurrency:
  group: ${{ github.workflow }}-${{ github.ref }}
  cancel-in-progress: true

jobs:
  test:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 150
    strategy:
      fail-fast: false
      matrix:
        include:
          - { os: ubuntu-latest, python: "3.11" }
          - { os: macos-latest, python: "3.13" }
          - { os: windows-latest, python: "3.12" }
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Install and test, as the README does
        run: python tests/run.py
      - name: The longer browser and statistical tests
        run: python tests/run.py -m slow

  check:
    name: Linters and the site
    runs-on: ubuntu-latest
    timeout-minutes: 20
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-python@v6
        with:
          python-version: "3.11"
      - run: python -m venv .venv && .venv/bin/pip install --editable ".[test]"
      - run: .venv/bin/ruff check .
      - run: .venv/bin/ruff format --check .
      - run: .venv/bin/mypy
      - name: Build the site, where a warning or a broken link is an error
        run: .venv/bin/sphinx-build --fail-on-warning --fresh-env --quiet docs build/site
      - run: npx --yes @biomejs/biome@2.6.11 ci --error-on-warnings
      - run: npx --yes --package typescript@7.1.2 tsc --project .ci
      - name: Check the JavaScript and CSS against Safari 15
        run: |
          npm install --prefix .ci/safari --no-package-lock --no-audit --no-fund --silent
          .ci/safari/node_modules/.bin/eslint --config .ci/safari/eslint.config.mjs corrlab
