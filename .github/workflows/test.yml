# The README's test command on each system. This workflow has not been run; a test checks it against
# GitHub's schema.
name: Tests

on:
  push:
    branches: [main]
  pull_request:
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    name: ${{ matrix.os }}, Python ${{ matrix.python }}
    runs-on: ${{ matrix.os }}
    timeout-minutes: 120
    strategy:
      fail-fast: false
      matrix:
        os: [ubuntu-latest, macos-latest, windows-latest]
        python: ["3.11", "3.14"]
        # The browser tests use the Chrome that comes with GitHub's machines.
        include:
          - os: ubuntu-latest
            chrome: google-chrome
          - os: macos-latest
            chrome: /Applications/Google Chrome.app/Contents/MacOS/Google Chrome
          - os: windows-latest
            chrome: C:\Program Files\Google\Chrome\Application\chrome.exe
    env:
      CHROMIUM: ${{ matrix.chrome }}
      # The tests write their files in Python's default encoding, and mean UTF-8.
      PYTHONUTF8: "1"
    steps:
      - uses: actions/checkout@v5
      - uses: actions/setup-python@v6
        with:
          python-version: ${{ matrix.python }}
      - name: Install JupyterHub's proxy
        if: runner.os != 'Windows'
        run: npm install --global configurable-http-proxy@4.6.3
      - run: python3 run.py test
