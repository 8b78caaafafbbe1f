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

  # Debian 12 sets the oldest C library that the binaries with OpenMP run on. Packing builds too, even
  # with --ignore-scripts on npm 10, so it is done where the compilers are.
  release:
    runs-on: ubuntu-latest
    container: node:20-bookworm
    steps:
      - uses: actions/checkout@v4
      - run: >
          apt-get update && apt-get install -y --no-install-recommends cmake patchelf llvm musl
          g++-aarch64-linux-gnu qemu-user g++-mingw-w64-x86-64-posix wine64 wine
      - run: npm run prebuilds
      - run: npm run check:release
      - run: npm pack
      - uses: actions/upload-artifact@v4
        with: { name: prebuilds, path: prebuilds }
      - uses: actions/upload-artifact@v4
        with: { name: tarball, path: "*.tgz" }

  # Tests a build by Apple's compiler, and then the binary that is released.
  macos:
    needs: release
    strategy:
      matrix:
        runner: [macos-15, macos-15-intel]
    runs-on: ${{ matrix.runner }}
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-node@v4
        with: { node-version: 20 }
      - run: npm test
      - uses: actions/download-artifact@v4
        with: { name: prebuilds, path: prebuilds }
      - run: npm run test:reference
        env: { PREBUILDS_ONLY: 1, STATBOOST_ENGINE: native }
