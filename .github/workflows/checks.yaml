name: Checks
on:
  push:
    branches: [main]
  pull_request:
  workflow_call:
permissions:
  contents: read
jobs:
  checks:
    runs-on: ubuntu-24.04
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
        with: {fetch-depth: 0, persist-credentials: false}   # the upgrade test builds an earlier commit
      - uses: mamba-org/setup-micromamba@v2
        with: {micromamba-binary-path: "${{ runner.temp }}/tools/micromamba", init-shell: none}
      # The tests install Debian's servers and run a kubelet, so they get a Debian machine of their own.
      - name: Run .ci/run
        run: |
          docker run --rm --privileged --cgroupns=host --volume /var/lib/containers --volume "$RUNNER_TEMP/tools:/tools:ro" \
            --volume "$PWD:/source:ro" node:20-bookworm bash /source/.github/prepare-and-check
