import type { Options } from 'yargs';
import { EDITIONS } from '../workspace/edition.js';

export const FORMATS = ['diff', 'text', 'json', 'sarif', 'github'] as const;
export const COLORS = ['auto', 'always', 'never'] as const;

export const CARGO = 'Passed on to cargo under --verify:';
const flag = (describe: string, group?: string): Options => ({ type: 'boolean', describe, group });
const value = (describe: string, group?: string): Options => ({ type: 'string', describe, group });

export const FLAGS = {
  write: flag('Apply the patches'),
  check: flag('Write nothing; exit 1 if a finding fails the check'),
  format: value(`${FORMATS.join(', ')}. Default: diff, or text under --check`),
  edition: value(`The edition that the code was written for (${EDITIONS.join(', ')}), overriding manifests`),
  rules: value('Run only these rules, separated by commas'),
  skip: value('Do not run these rules'),
  exclude: value('Leave paths alone that match this glob (.gitignore syntax); may be repeated'),
  'force-exclude': flag('Pass over a named file too if it is ignored, vendored, generated or data'),
  'ignore-allow': flag('Patch also where the lint impl_trait_overcaptures is allowed'),
  'rust-version': value('The oldest Rust to build with, overriding rust-version and rust-toolchain.toml'),
  exact: flag('Take no shortcut that holds only for plain calls'),
  'allow-breaking': flag('Also make patches that could break callers in other crates'),
  verify: flag("Try the patches with cargo check in a copy first. This runs the crate's build scripts and macros"),
  tighten: flag('On edition 2024, give each site the narrowest use<..> that compiles. Implies --verify'),
  rustfmt: flag('Keep rustfmt-clean files clean'),
  color: value(`${COLORS.join(', ')}. Default: auto, which honours NO_COLOR`),
  explain: value("Print a rule's documentation"),
  help: { ...flag('Print this help'), alias: 'h' },
  version: { ...flag('Print the version'), alias: 'V' },
  features: value('Features to turn on', CARGO),
  'all-features': flag('Turn on every feature', CARGO),
  'no-default-features': flag('Turn off the default features', CARGO),
  target: value('The target triple to check for', CARGO),
  offline: flag('Do not use the network', CARGO),
} satisfies Record<string, Options>;
export type Flag = keyof typeof FLAGS;
