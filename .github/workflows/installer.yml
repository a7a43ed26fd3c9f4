# For a tag such as v0.2.0: build the Windows installer, and put it in a draft release.
name: Installer

on:
  push:
    tags: ["v*"]
  workflow_dispatch:

permissions:
  contents: read

jobs:
  build:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    steps:
      - uses: actions/checkout@v5
      - uses: mamba-org/setup-micromamba@v2
      - name: Build
        run: python3 installer/build.py
      - name: Check that the tag is the version in pyproject.toml
        if: github.ref_type == 'tag'
        run: ls "dist/Mindgauge-${GITHUB_REF_NAME#v}-setup.exe"
      - uses: actions/upload-artifact@v4
        with:
          name: installer
          path: dist/Mindgauge-*-setup.exe
          compression-level: 0

  try:
    needs: build
    runs-on: windows-latest
    timeout-minutes: 15
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: installer
      - name: Install, and record with the window
        run: |
          Start-Process (Get-Item Mindgauge-*-setup.exe).FullName /S -Wait
          $mindgauge = "$env:LOCALAPPDATA\Programs\Mindgauge\bin\mindgauge.exe"
          & $mindgauge open simulator --seconds 6 --record window.edf
          $samples = (& $mindgauge info window.edf --json | ConvertFrom-Json).samples
          if ($samples -ne 6 * 128) { throw "It recorded $samples samples." }

  release:
    if: github.ref_type == 'tag'
    needs: try
    runs-on: ubuntu-latest
    permissions:
      contents: write
    steps:
      - uses: actions/download-artifact@v4
        with:
          name: installer
      - name: Draft the release
        env:
          GH_REPO: ${{ github.repository }}
          GH_TOKEN: ${{ github.token }}
        run: |
          sha256sum Mindgauge-*-setup.exe > SHA256SUMS
          gh release create "$GITHUB_REF_NAME" --draft --verify-tag --generate-notes \
            Mindgauge-*-setup.exe SHA256SUMS
