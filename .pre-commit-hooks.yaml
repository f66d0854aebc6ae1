- id: rpit-migrate
  name: rpit-migrate
  description: Patch return-position `impl Trait` for the capture rules of Rust's edition 2024.
  entry: rpit-migrate --write --force-exclude
  language: node
  types: [rust]
  # One patch can change several files, so a single process must get all of them.
  require_serial: true

- id: rpit-migrate-check
  name: rpit-migrate (check)
  description: Fail where return-position `impl Trait` needs a patch for edition 2024; change nothing.
  entry: rpit-migrate --check --force-exclude
  language: node
  types: [rust]
  require_serial: true
