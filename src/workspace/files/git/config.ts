import os from 'node:os';
import path from 'node:path';
import { lazy } from '../../../support/collections.js';
import { attempt } from '../../../support/errors.js';
import { bytesOf, realPath } from '../disk.js';
import { environmentSettings, parseConfig, type Setting } from './config-file.js';
import type { Repository } from './repository.js';
import { matchesWhole } from './wildcards.js';

/** What git's configuration says about ignored files. */
export interface GitConfig {
  excludesFile: string;
  ignoreCase: boolean;
  /** The bytes in an object's name. */
  hashLength: number;
}

/** Git's own limit, which also ends a cycle. */
const MAX_INCLUDE_DEPTH = 10;

const home = (): string => process.env['HOME'] || os.homedir();
const withHome = (file: string, directory = home()): string => file.replace(/^~(?=\/|$)/, () => directory);
const withSlashes = (file: string): string => file.replaceAll(path.sep, '/');
const real = (file: string): string => attempt(() => realPath(file)) ?? file;
const userFile = (name: string): string =>
  path.join(process.env['XDG_CONFIG_HOME'] || path.join(home(), '.config'), 'git', name);

const isTrue = (value: string | undefined): boolean => value === undefined || !/^(false|no|off|0*)$/i.test(value);
const last = (settings: readonly Setting[], key: string): Setting | undefined =>
  settings.findLast(([name]) => name === key);

function isOn(settings: readonly Setting[], key: string): boolean {
  const setting = last(settings, key);
  return setting !== undefined && isTrue(setting[1]);
}

function settingsIn(file: string): Setting[] {
  return parseConfig(bytesOf(file)?.toString() ?? '');
}

/** The files above a repository's own, the weakest first. */
function outerFiles(): string[] {
  const { GIT_CONFIG_NOSYSTEM = '', GIT_CONFIG_SYSTEM = '/etc/gitconfig', GIT_CONFIG_GLOBAL } = process.env;
  return [
    ...(isTrue(GIT_CONFIG_NOSYSTEM) ? [] : [GIT_CONFIG_SYSTEM]),
    ...(GIT_CONFIG_GLOBAL === undefined ? [userFile('config'), path.join(home(), '.gitconfig')] : [GIT_CONFIG_GLOBAL]),
  ];
}

/** Whether the condition of an `includeIf` in `file` holds. */
function holds(condition: string, file: string, { gitDirectory }: Repository, remotes: () => string[]): boolean {
  const [, kind, given = ''] = /^(gitdir|gitdir\/i|onbranch|hasconfig:remote\.\*\.url):(.*)/s.exec(condition) ?? [];
  if (kind === undefined) return false;
  if (kind.startsWith('hasconfig')) return remotes().some((url) => matchesWhole(given, url));
  const wildcard = given.replace(/\/$/, '/**');
  if (kind === 'onbranch') {
    const head = bytesOf(path.join(gitDirectory, 'HEAD'))?.toString() ?? '';
    const branch = /^ref:\s*refs\/heads\/(\S+)/.exec(head)?.[1];
    return branch !== undefined && matchesWhole(wildcard, branch);
  }
  const folder = withSlashes(path.dirname(real(file))).replace(/[*?[\\]/g, '\\$&');
  const located = withHome(wildcard, withSlashes(real(home()))).replace(/^\.(?=\/)/, () => folder);
  const whole = path.isAbsolute(located) ? located : `**/${located}`;
  return [real(gitDirectory), gitDirectory].some((one) => matchesWhole(whole, withSlashes(one), kind === 'gitdir/i'));
}

export function configOf(repository: Repository): GitConfig {
  const { top, gitDirectory, commonDirectory } = repository;
  const localFile = path.join(commonDirectory, 'config');
  const local = settingsIn(localFile);
  const worktreeFiles = isOn(local, 'extensions.worktreeconfig') ? [path.join(gitDirectory, 'config.worktree')] : [];

  const readAll = (remotes: () => string[]): Setting[] => {
    const withIncludes = (settings: Setting[], file: string, depth: number): Setting[] =>
      settings.flatMap(([key, value]): Setting[] => {
        const [isInclude, condition] = /^include(?:if\.(.*))?\.path$/s.exec(key) ?? [];
        if (!isInclude) return [[key, value]];
        if (!value || depth === MAX_INCLUDE_DEPTH) return [];
        if (condition !== undefined && !holds(condition, file, repository, remotes)) return [];
        const included = path.resolve(path.dirname(file), withHome(value));
        return withIncludes(settingsIn(included), included, depth + 1);
      });
    return [
      ...[...outerFiles(), localFile, ...worktreeFiles].flatMap((file) =>
        withIncludes(file === localFile ? local : settingsIn(file), file, 0),
      ),
      ...withIncludes(environmentSettings(), localFile, 0),
    ];
  };
  // A condition on the remotes sees them all, also those that are set after it.
  const settings = readAll(
    lazy(() => readAll(() => []).flatMap(([key, url]) => (/^remote\..*\.url$/.test(key) && url ? [url] : []))),
  );
  return {
    excludesFile: path.resolve(top, withHome(last(settings, 'core.excludesfile')?.[1] ?? userFile('ignore'))),
    ignoreCase: isOn(settings, 'core.ignorecase'),
    hashLength: last(local, 'extensions.objectformat')?.[1] === 'sha256' ? 32 : 20,
  };
}
