# Pushing a tag such as v0.1.0 tests that commit, builds every archive and publishes them.
name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: write

jobs:
  release:
    runs-on: ubuntu-latest
    steps:
      - uses: actions/checkout@v4
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-node@v4
        with:
          node-version: 20
      - name: Check that the tag is the version
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - name: Test
        run: .ci/run
      - name: Build the archives
        run: node_modules/.bin/bun run release
      - name: Install from them
        run: scripts/install.sh --prefix "$RUNNER_TEMP/trial" dist/release
      - name: Publish
        env:
          GH_TOKEN: ${{ github.token }}
        run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes dist/release/* scripts/install.sh
