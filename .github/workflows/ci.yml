name: CI
on:
  push:
    branches: [main]
  pull_request:
permissions:
  contents: read
jobs:
  ci:
    runs-on: ubuntu-latest
    timeout-minutes: 45
    strategy:
      matrix:
        command: [.ci/run, make test-system SYSTEM_TESTS=lengthy]
    steps:
      - uses: actions/checkout@v4
      # The last is the default, and the install tests use both.
      - uses: actions/setup-python@v5
        with:
          python-version: |
            3.13
            3.11
      - run: make data  # the tutorials' lightcurves, without which their tests are skipped
      - run: ${{ matrix.command }}
        env:
          CHIRPCORE_TEST_DATA: ${{ github.workspace }}/data
