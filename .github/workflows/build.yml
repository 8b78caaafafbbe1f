name: build

on:
  push:
    branches: [main]
    tags: ["v*"]
  pull_request:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
        with: { fetch-depth: 0 }
      - run: git config --global --add safe.directory '*'
      - run: bash .ci/run

  # Debian 12 sets the oldest C library that the Linux binaries run on.
  linux-and-windows:
    runs-on: ubuntu-latest
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: >
          apt-get update && apt-get install -y --no-install-recommends cmake patchelf
          g++-aarch64-linux-gnu qemu-user g++-mingw-w64-x86-64-posix wine64 wine
      - run: npm run prebuilds
      - run: npm run check:release
      - uses: actions/upload-artifact@v4
        with: { name: prebuilds-linux-and-windows, path: prebuilds }

  macos:
    strategy:
      matrix:
        runner: [macos-15, macos-15-intel]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: brew install eigen@3 libomp
      - run: echo "Eigen3_DIR=$(brew --prefix eigen@3)/share/eigen3/cmake" >> "$GITHUB_ENV"
      - run: npm run prebuilds
      - run: npm test
      - uses: actions/upload-artifact@v4
        with: { name: "prebuilds-${{ matrix.runner }}", path: prebuilds }

  tarball:
    needs: [test, linux-and-windows, macos]
    runs-on: ubuntu-latest
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - uses: actions/download-artifact@v4
        with: { pattern: prebuilds-*, merge-multiple: true, path: prebuilds }
      - run: npm ci --ignore-scripts
      - run: node -e 'import("./scripts/setup.mjs").then((setup) => setup.buildLibrary())'
      - run: npm pack --ignore-scripts
      - uses: actions/upload-artifact@v4
        with: { name: tarball, path: "*.tgz" }
