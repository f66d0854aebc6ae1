import path from 'node:path';
import { lazy, partitionPoint } from '../../../support/collections.js';
import { ancestors, entryIn, portablePath } from '../../../support/paths.js';
import { bytesOf, isLink } from '../disk.js';
import type { Patterns } from '../patterns.js';
import { configOf } from './config.js';
import { trackedPaths } from './index-file.js';
import { type Repository, repositoryAround, repositoryAt } from './repository.js';
import { byteText, matcherOf } from './wildcards.js';

/** What git would ignore among the entries of one directory. */
export interface IgnoreRules {
  /** Those of the ignore files in force, the one that takes precedence first. */
  patterns: readonly Patterns[];
  ignoreCase: boolean;
  /** Whether the index has the path, or something under it. */
  isTracked: (file: string) => boolean;
}

const NO_RULES: IgnoreRules = { patterns: [], ignoreCase: false, isTracked: () => false };
const EVERYTHING: Patterns = () => true;
const BYTE_ORDER_MARK = byteText('\uFEFF');

function patternsIn(file: string, directory: string, ignoreCase: boolean): Patterns[] {
  const text = byteText(bytesOf(file) ?? '');
  if (!text) return [];
  const lines = text.slice(text.startsWith(BYTE_ORDER_MARK) ? BYTE_ORDER_MARK.length : 0).split('\n');
  // A zero byte ends a pattern, which leaves little of a file in UTF-16.
  const matcher = matcherOf(
    lines.map((line) => line.replace(/\0.*|\r$/s, '')),
    ignoreCase,
  );
  return [(entry, isDirectory = false) => matcher(portablePath(directory, entry), isDirectory)];
}

function rulesOfRepository(repository: Repository): IgnoreRules {
  const { top, commonDirectory } = repository;
  const { excludesFile, ignoreCase, hashLength } = configOf(repository);
  const folded = (name: string): string => (ignoreCase ? name.replace(/[A-Z]+/g, (one) => one.toLowerCase()) : name);
  const tracked = lazy(() => trackedPaths(repository, hashLength).map(folded).sort());
  const firstFrom = (name: string): string | undefined =>
    tracked()[partitionPoint(tracked().length, (index) => (tracked()[index] ?? '') < name)];
  return {
    patterns: [path.join(commonDirectory, 'info', 'exclude'), excludesFile].flatMap((file) =>
      patternsIn(file, top, ignoreCase),
    ),
    ignoreCase,
    isTracked: (file) => {
      const name = folded(Buffer.from(portablePath(top, file)).toString('latin1'));
      return firstFrom(name) === name || (firstFrom(`${name}/`)?.startsWith(`${name}/`) ?? false);
    },
  };
}

function matches({ patterns }: IgnoreRules, file: string, isDirectory: boolean): boolean {
  for (const inFile of patterns) {
    const verdict = inFile(file, isDirectory);
    if (verdict !== undefined) return verdict;
  }
  return false;
}

function withIgnoreFileOf(directory: string, outer: IgnoreRules): IgnoreRules {
  const file = entryIn(directory, '.gitignore');
  // Git follows no link to an ignore file in the working tree.
  const own = isLink(file) ? [] : patternsIn(file, directory, outer.ignoreCase);
  return { ...outer, patterns: [...own, ...outer.patterns] };
}

export function isIgnored(rules: IgnoreRules, file: string, isDirectory: boolean): boolean {
  return matches(rules, file, isDirectory) && !rules.isTracked(file);
}

/** The rules in a subdirectory, from those of its parent. `has` tells which entries it may have. */
export function rulesBelow(outer: IgnoreRules, directory: string, has: (name: string) => boolean): IgnoreRules {
  // Nothing of the outer repository holds in a nested one.
  const nested = has('.git') ? repositoryAt(directory) : undefined;
  if (nested) return withIgnoreFileOf(directory, rulesOfRepository(nested));
  // In an ignored folder no pattern can re-include anything: only what is tracked counts.
  if (matches(outer, directory, true)) return { ...outer, patterns: [EVERYTHING] };
  return has('.gitignore') ? withIgnoreFileOf(directory, outer) : outer;
}

/** The rules in a directory that was named. If git ignores it whole, only its own ignore files count. */
export function rulesIn(directory: string): IgnoreRules {
  const repository = repositoryAround(directory);
  if (!repository) return withIgnoreFileOf(directory, NO_RULES);
  const chain = [...ancestors(directory)];
  let rules = withIgnoreFileOf(repository.top, rulesOfRepository(repository));
  for (const step of chain.slice(0, chain.indexOf(repository.top)).reverse()) {
    if (isIgnored(rules, step, true)) return withIgnoreFileOf(directory, NO_RULES);
    rules = rulesBelow(rules, step, (name) => name === '.gitignore');
  }
  return rules;
}
