# Runs the seeded tests long, with fresh seeds. A failure ends with the command that replays it.
name: weekly

on:
  schedule:
    - cron: "17 3 * * 0"
  workflow_dispatch:
    inputs:
      runs:
        description: How many times the usual number of runs
        default: "30"

permissions:
  contents: read

jobs:
  long-run:
    strategy:
      fail-fast: false
      matrix:
        draw: [1, 2, 3]
    runs-on: ubuntu-24.04
    timeout-minutes: 300
    env:
      DIRLOG_TEST_RUNS: ${{ inputs.runs || '30' }}
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: lts/*
      - name: Draw a seed
        run: echo "DIRLOG_TEST_SEED=$(shuf -i 1-2000000000 -n 1)" | tee -a "$GITHUB_ENV" "$GITHUB_STEP_SUMMARY"
      - run: .ci/run-as-root
