name: Release

on:
  push:
    tags: ["v[0-9]+.[0-9]+.[0-9]+*"]

permissions:
  contents: read

defaults:
  run:
    shell: bash

env:
  RUSTUP_TOOLCHAIN: 1.95.0

jobs:
  build:
    strategy:
      fail-fast: false
      matrix:
        # A static C runtime lets the program run on an older Linux, and on Windows without the Visual C++ runtime.
        include:
          - { target: x86_64-unknown-linux-gnu, runner: ubuntu-24.04, rustflags: -C target-feature=+crt-static }
          - { target: aarch64-unknown-linux-gnu, runner: ubuntu-24.04-arm, rustflags: -C target-feature=+crt-static }
          - { target: x86_64-pc-windows-msvc, runner: windows-2025, rustflags: -C target-feature=+crt-static }
          - { target: aarch64-apple-darwin, runner: macos-15 }
          - { target: x86_64-apple-darwin, runner: macos-15-intel }
    runs-on: ${{ matrix.runner }}
    timeout-minutes: 45
    env:
      TARGET: ${{ matrix.target }}
      RUSTFLAGS: ${{ matrix.rustflags }}
      PROGRAM: target/${{ matrix.target }}/release/skylace${{ contains(matrix.target, 'windows') && '.exe' || '' }}
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - run: rustup toolchain install "$RUSTUP_TOOLCHAIN" --profile minimal --target "$TARGET"
      - run: cargo build --locked --release --target "$TARGET"
      - name: Check that the tag names this version
        run: diff <("$PROGRAM" --version) <(echo "skylace ${GITHUB_REF_NAME#v}")
      - name: Plan, upload and fly the demo
        run: '"$PROGRAM" demo'
      - name: Pack the archive
        run: |
          name=skylace-$GITHUB_REF_NAME-$TARGET
          mkdir "$name" dist
          cp -R "$PROGRAM" README.md CHANGELOG.md LICENSE-APACHE LICENSE-MIT config docs examples "$name"
          cp src/web/leaflet/LICENSE "$name/LICENSE-Leaflet"
          if [ "$RUNNER_OS" = Windows ]; then
            7z a "dist/$name.zip" "$name"
          else
            tar -czf "dist/$name.tar.gz" "$name"
          fi
      - uses: actions/upload-artifact@v6
        with:
          name: ${{ matrix.target }}
          path: dist/*
          if-no-files-found: error

  publish:
    needs: build
    runs-on: ubuntu-24.04
    timeout-minutes: 10
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v7
        with:
          merge-multiple: true
      - run: sha256sum skylace-* >SHA256SUMS
      - name: Attach the archives to the release
        env:
          GH_TOKEN: ${{ github.token }}
          GH_REPO: ${{ github.repository }}
        run: |
          tag=$GITHUB_REF_NAME
          # The release exists already if the tag was made on GitHub's release page.
          if gh release view "$tag" >/dev/null 2>&1; then
            gh release upload "$tag" --clobber skylace-* SHA256SUMS
          else
            if [[ $tag == *-* ]]; then prerelease=true; else prerelease=false; fi
            gh release create "$tag" --verify-tag --prerelease="$prerelease" --title "Skylace ${tag#v}" \
              --notes "Read the [changelog]($GITHUB_SERVER_URL/$GH_REPO/blob/$tag/CHANGELOG.md) before you upgrade." \
              skylace-* SHA256SUMS
          fi
