import yargs, { type Argv, type Options } from 'yargs';
import type { PlanOptions } from '../migrate.js';
import { ruleNamed, RULES } from '../rules/index.js';
import type { Rule } from '../rules/rule.js';
import { EDITIONS, parseEdition } from '../workspace/edition.js';
import { unknownName, UsageError } from '../workspace/errors.js';

const FORMATS = ['diff', 'text', 'json', 'sarif', 'github'] as const;
const COLORS = ['auto', 'always', 'never'] as const;
export type Format = (typeof FORMATS)[number];

export interface Run {
  action: 'run';
  paths: string[];
  mode: 'show' | 'check' | 'write';
  /** Undefined for nothing on standard output. */
  format: Format | undefined;
  color: (typeof COLORS)[number];
  options: PlanOptions;
}

export type Command =
  Run | { action: 'version' } | { action: 'help'; text: string } | { action: 'explain'; rule: Rule };

const CARGO = 'Passed on to cargo under --verify:';
const flag = (describe: string, group?: string): Options => ({ type: 'boolean', describe, group });
const value = (describe: string, group?: string): Options => ({ type: 'string', describe, group });

const FLAGS = {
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
type Flag = keyof typeof FLAGS;

function parserOf(argv: readonly string[]): Argv {
  return yargs([...argv])
    .locale('en')
    .help(false)
    .version(false)
    .exitProcess(false)
    .parserConfiguration({
      'boolean-negation': false,
      'camel-case-expansion': false,
      'dot-notation': false,
      'parse-positional-numbers': false,
      'unknown-options-as-args': true,
      'populate--': true,
    })
    .options(FLAGS);
}

function helpText(): Promise<string> {
  const rules = RULES.map(({ name, summary }) => `  ${name}\n    ${summary}`).join('\n');
  return parserOf([])
    .scriptName('rpit-migrate')
    .usage(
      'Usage: $0 [paths..] [options]\n\nMigrates return-position impl Trait to the capture rules of Rust\'s edition 2024.\nA path is a directory, a .rs file or a Cargo.toml. The default is "."; "-" reads standard input.',
    )
    .group(
      Object.entries(FLAGS).flatMap(([name, { group }]) => (group ? [] : [name])),
      'Options:',
    )
    .example('$0 ./crate', 'Print the patch; write nothing')
    .example('$0 --write', 'Apply it in the current directory')
    .example('$0 --check --format github', 'Fail a CI job, with annotations')
    .example('$0 --edition 2021 --verify --write', 'Restore the old captures after a bump to 2024')
    .epilogue(
      `Rules:\n${rules}\n\nExit status: 0 done, 1 --check found something, 2 a usage error or a file that could not be read or written.`,
    )
    .wrap(Math.min(110, process.stdout.columns || 110))
    .getHelp();
}

function oneOf<T extends string>(what: string, given: string | undefined, known: readonly T[]): T | undefined {
  const found = known.find((name) => name === given);
  if (given !== undefined && !found) throw new UsageError(unknownName(what, given, known));
  return found;
}

export async function parseArguments(argv: readonly string[]): Promise<Command> {
  const parsed = parserOf(argv).parseSync();
  const strings = (values: unknown): string[] => [values ?? []].flat().map(String);
  const has = (name: Flag): boolean => [parsed[name]].flat().includes(true);
  const all = (name: Flag): string[] => {
    const values = strings(parsed[name]);
    if (values.includes('')) throw new UsageError(`--${name} needs a value`);
    return values;
  };
  const last = (name: Flag): string | undefined => all(name).at(-1);
  const list = (name: Flag): string[] =>
    all(name)
      .flatMap((text) => text.split(/[\s,]+/))
      .filter(Boolean);

  const unknown = strings(parsed._).find((argument) => /^-./.test(argument));
  if (unknown !== undefined)
    throw new UsageError(
      unknownName(
        'flag',
        unknown.split('=')[0] ?? '',
        Object.keys(FLAGS).map((name) => `--${name}`),
      ),
    );
  if (has('help')) return { action: 'help', text: await helpText() };
  if (has('version')) return { action: 'version' };
  const explained = last('explain');
  if (explained !== undefined) return { action: 'explain', rule: ruleNamed(explained) };

  const paths = [...strings(parsed._), ...strings(parsed['--'])];
  const verify = has('verify') || has('tighten');
  const forCargo = Object.entries(FLAGS).find(([name, { group }]) => group === CARGO && parsed[name] !== undefined);
  if (has('write') && has('check')) throw new UsageError('--write and --check cannot be used together');
  if (paths.includes('-') && (paths.length > 1 || verify))
    throw new UsageError('standard input cannot be used with other paths, --verify or --tighten');
  if (forCargo && !verify)
    throw new UsageError(
      `--${forCargo[0]} has an effect only with --verify or --tighten; without them, all code is read whatever its cfg`,
    );
  const mode = has('write') ? 'write' : has('check') ? 'check' : 'show';
  return {
    action: 'run',
    paths: paths.length > 0 ? paths : ['.'],
    mode,
    format:
      oneOf('format', last('format'), FORMATS) ?? ({ show: 'diff', check: 'text', write: undefined } as const)[mode],
    color: oneOf('colour mode', last('color'), COLORS) ?? 'auto',
    options: {
      edition: parseEdition(oneOf('edition', last('edition'), EDITIONS.map(String))),
      rules: parsed['rules'] === undefined ? undefined : list('rules').map((name) => ruleNamed(name).name),
      skip: list('skip').map((name) => ruleNamed(name).name),
      exclude: all('exclude'),
      allowBreaking: has('allow-breaking'),
      verify,
      tighten: has('tighten'),
      rustfmt: has('rustfmt'),
      cargo: {
        features: list('features'),
        allFeatures: has('all-features'),
        noDefaultFeatures: has('no-default-features'),
        target: last('target'),
        offline: has('offline'),
      },
    },
  };
}
