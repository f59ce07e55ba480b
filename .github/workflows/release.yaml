name: Release
on:
  push:
    tags: ["v*"]
permissions:
  contents: read
jobs:
  version:
    runs-on: ubuntu-24.04
    steps:
      - uses: actions/checkout@v4
      - run: scripts/release check "$GITHUB_REF_NAME"
  checks:
    needs: version
    uses: ./.github/workflows/checks.yaml
  publish:
    needs: checks
    runs-on: ubuntu-24.04
    permissions:
      contents: write   # the release
      packages: write   # the image and the chart
      id-token: write   # signatures without a key
    steps:
      - uses: actions/checkout@v4
        with: {persist-credentials: false}
      - uses: actions/setup-node@v4
        with: {node-version: 24}
      - uses: azure/setup-helm@v4
      - uses: docker/setup-buildx-action@v3
      - uses: sigstore/cosign-installer@v3
      # Helm and cosign read Docker's credentials.
      - uses: docker/login-action@v3
        with:
          registry: ghcr.io
          username: ${{ github.actor }}
          password: ${{ github.token }}
      - run: npm ci --include=dev --no-audit --no-fund
      - run: scripts/release publish "$GITHUB_REPOSITORY" "$GITHUB_REF_NAME"
        env:
          GH_TOKEN: ${{ github.token }}
