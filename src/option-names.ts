import type { PlanOptions } from './migrate.js';
import type { SourceOptions } from './scan/options.js';
import { nearestName } from './support/suggestions.js';
import type { CargoOptions } from './toolchain/configuration.js';

/**
 * An object with every key of `Options`. It makes TypeScript reject the tables below if a new option is missing from
 * them.
 */
type AllKeys<Options> = Record<keyof Options, true>;

export const SOURCE_OPTIONS: AllKeys<SourceOptions> = {
  edition: true,
  rules: true,
  skip: true,
  allowBreaking: true,
  exact: true,
  ignoreAllow: true,
  rustVersion: true,
};

export const PLAN_OPTIONS: AllKeys<PlanOptions> = {
  ...SOURCE_OPTIONS,
  cwd: true,
  exclude: true,
  forceExclude: true,
  packages: true,
  since: true,
  upgrade: true,
  singleBuild: true,
  noCargoFix: true,
  minimal: true,
  verify: true,
  tighten: true,
  rustfmt: true,
  cargo: true,
  onProgress: true,
  signal: true,
};

export const CARGO_OPTIONS: AllKeys<CargoOptions> = {
  features: true,
  allFeatures: true,
  noDefaultFeatures: true,
  target: true,
  offline: true,
};

function helpFor(name: string, known: readonly string[], prefix: string): string {
  if (prefix === '' && Object.hasOwn(PLAN_OPTIONS, name)) return '; only `planMigration` takes it';
  if (known.includes('cargo') && Object.hasOwn(CARGO_OPTIONS, name)) return `; did you mean \`cargo.${name}\`?`;
  const nearest = nearestName(name, known);
  return nearest === undefined ? '' : `; did you mean \`${prefix}${nearest}\`?`;
}

/**
 * A note for each unknown option. An unknown option is not an error, because existing programs that pass one must keep
 * working.
 */
export function notesOnUnknownOptions(given: object | undefined, known: object, prefix = ''): string[] {
  const names = Object.keys(known);
  return Object.keys(given ?? {})
    .filter((name) => !names.includes(name))
    .map((name) => `the option \`${prefix}${name}\` is unknown and was ignored${helpFor(name, names, prefix)}`);
}
