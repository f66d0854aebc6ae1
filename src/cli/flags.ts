import type { Options } from 'yargs';
import { EDITIONS } from '../workspace/manifest/edition.js';

export const FORMATS = ['diff', 'text', 'json', 'sarif', 'github', 'markdown'] as const;
export const COLORS = ['auto', 'always', 'never'] as const;

/** The headings of `--help`, in order. */
export const GROUPS = {
  migrate: 'Migrate:',
  check: 'Check in CI:',
  compiler: "Ask the compiler (this runs the crate's build scripts and macros):",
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
    'Move to edition 2024 in one patch. Builds the crate with several feature sets and installed targets, before and after',
  ),
  write: flag('migrate', 'Apply the patch. Without this flag, it is only printed'),
  minimal: flag(
    'migrate',
    'Keep a use<..> bound only where a caller needs it. For edition 2024, or with --upgrade. Builds the crate',
  ),
  'single-build': flag('migrate', "With --upgrade, check only the one build that cargo's flags below describe"),
  'no-cargo-fix': flag('migrate', 'With --upgrade, change only what impl Trait captures, and the manifests'),
  'allow-breaking': flag('migrate', 'Also make changes that could break callers in other crates'),
  rustfmt: flag('migrate', 'Format each patched file that was formatted before. --upgrade always does this'),
  check: flag('check', 'Write nothing, and exit with status 1 if anything needs to change'),
  since: value(
    'check',
    'Report functions whose result captures more lifetimes than at this git revision. Builds nothing',
  ),
  verify: flag(
    'compiler',
    'Try the patch with cargo check in a copy first, and fix the capture errors that it reports',
  ),
  tighten: flag('compiler', 'On edition 2024, give each impl Trait the smallest use<..> bound that compiles'),
  edition: value('choose', `The edition that the code was written for (${EDITIONS.join(', ')}). Overrides Cargo.toml`),
  package: {
    ...value('choose', 'Work only on this member of the workspace. May be a glob, and may be repeated'),
    alias: 'p',
  },
  exclude: value('choose', 'Skip the paths that match this pattern (.gitignore syntax). May be repeated'),
  'force-exclude': flag('choose', 'Skip ignored, vendored, generated and data files even if they are named as paths'),
  rules: value('choose', 'Run only these rules, separated by commas'),
  skip: value('choose', 'Do not run these rules'),
  'ignore-allow': flag('choose', 'Also patch code in which the lint impl_trait_overcaptures is allowed'),
  'rust-version': value(
    'choose',
    'The minimum supported Rust version (MSRV). Overrides rust-version and rust-toolchain.toml',
  ),
  exact: flag('choose', 'Keep the old meaning exactly, even where no code in the workspace could tell the difference'),
  format: value(
    'output',
    `One of ${FORMATS.join(', ')}. The default is diff, or text with --check. markdown is a description for a pull request`,
  ),
  color: value('output', `One of ${COLORS.join(', ')}. The default is auto, which honours NO_COLOR`),
  explain: value('output', "Print a rule's documentation"),
  help: { ...flag('output', 'Print this help'), alias: 'h' },
  version: { ...flag('output', 'Print the version'), alias: 'V' },
  features: value('cargo', 'Turn on these features'),
  'all-features': flag('cargo', 'Turn on every feature'),
  'no-default-features': flag('cargo', 'Turn off the default features'),
  target: value('cargo', 'Check for this target triple'),
  offline: flag('cargo', 'Do not use the network'),
} satisfies Record<string, Options>;
export type Flag = keyof typeof FLAGS;
