import os from 'node:os';
import path from 'node:path';
import { attempt } from '../support/errors.js';
import { ancestors } from '../support/paths.js';
import { isFile, readText, statOf } from './disk.js';
import { type Patterns, patternsAt } from './patterns.js';

/** The ignore files in force, the one that takes precedence first. */
export type IgnoreRules = readonly Patterns[];

function textOf(file: string): string {
  return isFile(file) ? (attempt(() => readText(file)) ?? '') : '';
}

function rulesIn(directory: string, file: string): IgnoreRules {
  const text = textOf(file);
  return text ? [patternsAt(directory, text.split(/\r?\n/))] : [];
}

function globalIgnoreFile(repository: string): string {
  const configHome = process.env['XDG_CONFIG_HOME'] || path.join(os.homedir(), '.config');
  const configs = [
    path.join(repository, '.git/config'),
    path.join(os.homedir(), '.gitconfig'),
    path.join(configHome, 'git/config'),
  ];
  const configured = /^\s*excludesfile\s*=\s*"?([^"\r\n]+)/im.exec(configs.map(textOf).join('\n'))?.[1];
  return configured?.trim().replace(/^~(?=\/)/, os.homedir()) ?? path.join(configHome, 'git/ignore');
}

export function isIgnored(rules: IgnoreRules, file: string, isDirectory: boolean): boolean {
  for (const patterns of rules) {
    const verdict = patterns(file, isDirectory);
    if (verdict !== undefined) return verdict;
  }
  return false;
}

export function withRulesOf(directory: string, outer: IgnoreRules): IgnoreRules {
  return [...rulesIn(directory, path.join(directory, '.gitignore')), ...outer];
}

/** The rules that a directory inherits from its repository; none if they ignore it whole, as it was named outright. */
export function rulesAbove(directory: string): IgnoreRules {
  const chain = [...ancestors(directory)];
  const depth = chain.findIndex((candidate) => statOf(path.join(candidate, '.git')));
  const repository = chain[depth];
  if (repository === undefined) return [];
  const repositoryWide = [path.join(repository, '.git/info/exclude'), globalIgnoreFile(repository)];
  const rules = chain.slice(1, depth + 1).reduceRight<IgnoreRules>(
    (outer, above) => withRulesOf(above, outer),
    repositoryWide.flatMap((file) => rulesIn(repository, file)),
  );
  return isIgnored(rules, directory, true) ? [] : rules;
}
