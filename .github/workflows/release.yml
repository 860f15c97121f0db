# Pushing the tag vVERSION tests that commit and builds every archive. They are published only once the binaries
# for macOS and Windows have passed the smoke test on those systems.
name: release

on:
  push:
    tags: ["v*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

jobs:
  build:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v7
        with:
          fetch-depth: 0
          persist-credentials: false
      - uses: actions/setup-node@v7
        with:
          node-version: 20
      - name: Check that the tag is the version
        run: test "$GITHUB_REF_NAME" = "v$(node -p 'require("./package.json").version')"
      - run: .ci/run-as-root
      - name: Build the archives
        run: |
          scripts/setup
          node_modules/.bin/bun run release
          cp scripts/install.sh dist/release/
      - name: Install from them, and record what the smoke test prints on Linux
        run: |
          scripts/install.sh --prefix "$RUNNER_TEMP/trial" dist/release
          mkdir dist/smoke
          cp .ci/smoke dist/smoke/run
          .ci/smoke "$RUNNER_TEMP/trial/bin/dirlog" >dist/smoke/expected
      - uses: actions/upload-artifact@v7
        with:
          name: dist
          path: |
            dist/release
            dist/smoke
          if-no-files-found: error

  macos:
    needs: build
    strategy:
      fail-fast: false
      matrix:
        runner: [macos-15, macos-15-intel]
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 15
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: dist
      - name: Install, and check the signature
        run: |
          sh release/install.sh --prefix "$PWD/trial" release
          codesign --verify --strict --verbose trial/bin/dirlog
      - name: Smoke test
        run: bash smoke/run "$PWD/trial/bin/dirlog" | diff -u smoke/expected -

  windows:
    needs: build
    runs-on: windows-2025
    timeout-minutes: 15
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: dist
      - name: Unpack
        shell: pwsh
        run: Expand-Archive -Path (Get-Item release/dirlog-*-windows-x64.zip) -DestinationPath .
      - name: Smoke test
        env:
          LC_ALL: C.UTF-8
        run: bash smoke/run "$PWD"/dirlog-*-windows-x64/dirlog.exe | diff -u smoke/expected -

  publish:
    needs: [build, macos, windows]
    runs-on: ubuntu-24.04
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v8
        with:
          name: dist
      - name: Publish
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: gh release create "$GITHUB_REF_NAME" --verify-tag --generate-notes release/*
