name: rpit-migrate
description: Check return-position `impl Trait` against the capture rules of Rust's edition 2024.
inputs:
  paths:
    description: Directories, files or manifests to check, one to a line.
    default: .
  since:
    description: A git revision, which must be in the checkout. Fail if a public function's result borrows more than it did there. Empty to compare nothing.
    default: ''
  args:
    description: More flags for rpit-migrate, separated by white space.
    default: ''
runs:
  using: composite
  steps:
    - name: Build rpit-migrate
      shell: bash
      working-directory: ${{ github.action_path }}
      run: npm ci --include=dev --ignore-scripts && npm run build
    - name: Check
      shell: bash
      # The inputs arrive as variables, so the shell never reads them as code.
      env:
        RPIT_PATHS: ${{ inputs.paths }}
        RPIT_SINCE: ${{ inputs.since }}
        RPIT_ARGS: ${{ inputs.args }}
      run: |
        set -f
        paths=()
        while IFS= read -r line; do [ -z "$line" ] || paths+=("$line"); done <<< "$RPIT_PATHS"
        node "$GITHUB_ACTION_PATH/bin/rpit-migrate.js" --check --format github ${RPIT_SINCE:+"--since=$RPIT_SINCE"} $RPIT_ARGS -- "${paths[@]}"
