import yargs, { type Argv, type Options } from 'yargs';
import { RULES } from '../rules/index.js';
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

/** Parses the arguments, and writes `--help`. Values are checked by the caller, whose errors suggest the nearest name. */
export function commandLine(argv: readonly string[]): Argv {
  const rules = RULES.map(({ name, summary }) => `  ${name}\n    ${summary}`).join('\n');
  return yargs([...argv])
    .parserConfiguration({
      'boolean-negation': false,
      'camel-case-expansion': false,
      'dot-notation': false,
      'parse-positional-numbers': false,
      'unknown-options-as-args': true,
      'populate--': true,
    })
    .locale('en')
    .help(false)
    .version(false)
    .scriptName('rpit-migrate')
    .usage(
      'Usage: $0 [paths..] [options]\n\nMigrates return-position impl Trait to the capture rules of Rust\'s edition 2024.\nA path is a directory, a .rs file or a Cargo.toml. The default is "."; "-" reads standard input.',
    )
    .group(
      Object.entries(FLAGS).flatMap(([name, { group }]) => (group ? [] : [name])),
      'Options:',
    )
    .options(FLAGS)
    .example('$0 ./crate', 'Print the patch; write nothing')
    .example('$0 --write', 'Apply it in the current directory')
    .example('$0 --check --format github', 'Fail a CI job, with annotations')
    .example('$0 --edition 2021 --verify --write', 'Restore the old captures after a bump to 2024')
    .epilogue(
      `Rules:\n${rules}\n\nExit status: 0 done, 1 --check found something, 2 a usage error or a file that could not be read or written.`,
    )
    .wrap(Math.min(110, process.stdout.columns || 110));
}
