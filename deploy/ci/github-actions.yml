# Copy to .github/workflows/ in your model's repository, and make the job "audit" a required check.
# It runs on every pull request, because a required check that a path filter skips never reports.
name: Model audit
on: pull_request

permissions:
  contents: read

env:
  MODEL: models/model.onnx
  DATA: data/recent.csv
  CONFIG: plumbline.yml

jobs:
  audit:
    runs-on: ubuntu-latest
    timeout-minutes: 30
    defaults:
      run: { shell: bash }
    steps:
      # This is the pull request merged into its base, so HEAD^1 is the base.
      - uses: actions/checkout@v5
        with: { fetch-depth: 2, lfs: true }

      - name: Take the live model, the rows and the limits from the base
        id: base
        run: |
          if git diff --quiet HEAD^1 HEAD -- "$MODEL"; then exit 0; fi
          # So that a pull request cannot loosen its own gate.
          git worktree add --quiet --detach "$RUNNER_TEMP/base" HEAD^1
          echo "changed=true" >> "$GITHUB_OUTPUT"

      - uses: actions/setup-node@v5
        if: steps.base.outputs.changed
        with: { node-version: 22, package-manager-cache: false }

      - name: Install Plumbline
        if: steps.base.outputs.changed
        env:
          # A repository variable: Plumbline's git URL with a commit, or the URL of its packed tarball.
          PACKAGE: ${{ vars.PLUMBLINE_PACKAGE }}
          ONNXRUNTIME_NODE_INSTALL: skip
        run: |
          npm install --prefix "$RUNNER_TEMP/tools" "${PACKAGE:?Set the variable PLUMBLINE_PACKAGE}"
          echo "$RUNNER_TEMP/tools/node_modules/.bin" >> "$GITHUB_PATH"

      - name: Audit
        if: steps.base.outputs.changed
        run: |
          base="$RUNNER_TEMP/base"
          plumbline audit --config "$base/$CONFIG" --data "$base/$DATA" --baseline "$base/$MODEL" --candidate "$MODEL" \
            --markdown "$GITHUB_STEP_SUMMARY" --html "$RUNNER_TEMP/audit.html"

      - uses: actions/upload-artifact@v4
        if: always() && steps.base.outputs.changed
        with:
          name: audit
          path: ${{ runner.temp }}/audit.html
