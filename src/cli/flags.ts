import type { Options } from 'yargs';
import { EDITIONS } from '../workspace/manifest/edition.js';

export const FORMATS = ['diff', 'text', 'json', 'sarif', 'github'] as const;
export const COLORS = ['auto', 'always', 'never'] as const;

/** The headings of `--help`, in order. */
export const GROUPS = {
  migrate: 'Migrate:',
  guard: 'Guard in CI:',
  mend: "Mend with the compiler (this runs the crate's build scripts and macros):",
  choose: 'Choose files and rules:',
  output: 'Output:',
  cargo: 'Passed on to cargo:',
} as const;

const flag = (group: keyof typeof GROUPS, describe: string): Options => ({
  type: 'boolean',
  describe,
  group: GROUPS[group],
});
const value = (group: keyof typeof GROUPS, describe: string): Options => ({ ...flag(group, describe), type: 'string' });

export const FLAGS = {
  upgrade: flag(
    'migrate',
    'Go to edition 2024 as one checked patch: captures, cargo fix and manifests. This builds the crate',
  ),
  minimal: flag('migrate', 'Keep only the use<..> that a caller needs. On 2024 or with --upgrade; implies --verify'),
  'no-cargo-fix': flag('migrate', 'Under --upgrade, do not run cargo fix --edition'),
  write: flag('migrate', 'Apply the patches. Without it, they are printed'),
  'allow-breaking': flag('migrate', 'Also make patches that could break callers in other crates'),
  rustfmt: flag('migrate', 'Keep rustfmt-clean files clean'),
  check: flag('guard', 'Write nothing; exit 1 if a finding fails the check'),
  since: value('guard', 'Report the functions that capture more than at this git revision. Builds nothing'),
  verify: flag('mend', 'Try the patches with cargo check in a copy first, and mend the capture errors that it finds'),
  tighten: flag('mend', 'On edition 2024, give each site the narrowest use<..> that compiles. Implies --verify'),
  edition: value('choose', `The edition that the code was written for (${EDITIONS.join(', ')}), overriding manifests`),
  package: {
    ...value('choose', 'Work on this member of the workspace only; may be a glob, and be repeated'),
    alias: 'p',
  },
  exclude: value('choose', 'Leave paths alone that match this glob (.gitignore syntax); may be repeated'),
  'force-exclude': flag('choose', 'Pass over a named file too if it is ignored, vendored, generated or data'),
  rules: value('choose', 'Run only these rules, separated by commas'),
  skip: value('choose', 'Do not run these rules'),
  'ignore-allow': flag('choose', 'Patch also where the lint impl_trait_overcaptures is allowed'),
  'rust-version': value('choose', 'The oldest Rust to build with, overriding rust-version and rust-toolchain.toml'),
  exact: flag('choose', 'Take no shortcut that holds only for plain calls'),
  format: value('output', `${FORMATS.join(', ')}. Default: diff, or text under --check`),
  color: value('output', `${COLORS.join(', ')}. Default: auto, which honours NO_COLOR`),
  explain: value('output', "Print a rule's documentation"),
  help: { ...flag('output', 'Print this help'), alias: 'h' },
  version: { ...flag('output', 'Print the version'), alias: 'V' },
  features: value('cargo', 'Features to turn on'),
  'all-features': flag('cargo', 'Turn on every feature'),
  'no-default-features': flag('cargo', 'Turn off the default features'),
  target: value('cargo', 'The target triple to check for'),
  offline: flag('cargo', 'Do not use the network'),
} satisfies Record<string, Options>;
export type Flag = keyof typeof FLAGS;
