import parser from 'yargs-parser';
import type { PlanOptions } from '../migrate.js';
import { type Rule, checkedSkipName, ruleNamed } from '../rules/index.js';
import { UsageError } from '../support/errors.js';
import { unknownName } from '../support/suggestions.js';
import { EDITIONS, parseEdition } from '../workspace/manifest/edition.js';
import { COLORS, type Flag, FLAGS, FORMATS, GROUPS } from './flags.js';

export type Format = (typeof FORMATS)[number];

export interface RunCommand {
  action: 'run';
  paths: string[];
  mode: 'show' | 'check' | 'write';
  /** Undefined if nothing is to be printed on standard output. */
  format: Format | undefined;
  color: (typeof COLORS)[number];
  options: PlanOptions;
}

export type Command = RunCommand | { action: 'version' | 'help' } | { action: 'explain'; rule: Rule };

/** Respells a word that starts with a dash, where the parser would misread it. */
function unambiguous(word: string): string {
  // pre-commit appends file names with no `--` before them, and no flag ends in `.rs`.
  if (/^-(?!-[\w-]+=).*\.rs$/s.test(word)) return `./${word}`;
  // As cargo does, take `-pNAME` for `-p NAME`.
  return word.replace(/^-p=?(?=.)/, '--package=');
}

/** Uses only the parser of yargs. The rest of yargs takes longer to load than Node takes to start, so only `--help` loads it. */
function parse(argv: readonly string[]): parser.Arguments {
  const flags = Object.entries(FLAGS);
  const ofType = (wanted: string): string[] => flags.filter(([, { type }]) => type === wanted).map(([name]) => name);
  const end = argv.includes('--') ? argv.indexOf('--') : argv.length;
  const words = argv.map((word, index) => (index < end ? unambiguous(word) : word));
  return parser(words, {
    boolean: ofType('boolean'),
    string: ofType('string'),
    alias: Object.fromEntries(flags.flatMap(([name, { alias }]) => (typeof alias === 'string' ? [[name, alias]] : []))),
    configuration: {
      'boolean-negation': false,
      'camel-case-expansion': false,
      'dot-notation': false,
      'parse-positional-numbers': false,
      'unknown-options-as-args': true,
      'populate--': true,
    },
  });
}

function oneOf<T extends string>(what: string, given: string | undefined, known: readonly T[]): T | undefined {
  const found = known.find((name) => name === given);
  if (given !== undefined && !found) throw new UsageError(unknownName(what, given, known));
  return found;
}

export function parseArguments(argv: readonly string[]): Command {
  const parsed = parse(argv);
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
  if (has('help')) return { action: 'help' };
  if (has('version')) return { action: 'version' };
  const explained = last('explain');
  if (explained !== undefined) return { action: 'explain', rule: ruleNamed(explained) };

  const paths = [...strings(parsed._), ...strings(parsed['--'])];
  const verify = (['verify', 'tighten', 'minimal', 'upgrade'] as const).some(has);
  const forCargo = Object.entries(FLAGS).find(
    ([name, { group }]) => group === GROUPS.cargo && parsed[name] !== undefined,
  );
  if (has('write') && has('check')) throw new UsageError('--write and --check cannot be used together');
  if (paths.includes('-') && (paths.length > 1 || verify || [...all('package'), ...all('since')].length > 0))
    throw new UsageError(
      'standard input cannot be used with other paths, or with a flag that needs a package, such as --verify',
    );
  if (forCargo && !verify)
    throw new UsageError(
      `--${forCargo[0]} has an effect only with --verify, --upgrade, --minimal or --tighten; without them, all code is read whatever its \`cfg\``,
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
      skip: list('skip').map(checkedSkipName),
      exclude: all('exclude'),
      forceExclude: has('force-exclude'),
      ignoreAllow: has('ignore-allow'),
      rustVersion: last('rust-version'),
      exact: has('exact'),
      allowBreaking: has('allow-breaking'),
      packages: all('package'),
      upgrade: has('upgrade'),
      noCargoFix: has('no-cargo-fix'),
      singleBuild: has('single-build'),
      minimal: has('minimal'),
      verify,
      tighten: has('tighten'),
      since: last('since'),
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
