// Which files does git ignore?
//
// Inside a repository git itself is asked, so its configuration applies and a tracked file is never ignored. Where
// there is no repository, git is not installed, or it refuses the repository (`safe.directory`), the `.gitignore` files
// decide.
import { cached } from '../../../support/collections.js';
import { attempt } from '../../../support/errors.js';
import { ancestors, entryIn, isInside } from '../../../support/paths.js';
import { type DirectoryEntryTest, listDirectory } from '../disk.js';
import { type Repository, repositoryAround, repositoryAt } from '../git/repository.js';
import type { PathPatterns } from '../patterns.js';
import { GitIgnoredPaths } from './git-listing.js';
import { readIgnoreFile } from './gitignore-file.js';

/** Decides which entries of one directory are ignored. */
export interface IgnoreRules {
  isIgnored(entry: string, isDirectory: boolean): boolean;
  /** The rules in a subdirectory that belongs to the same repository. */
  enter(subdirectory: string, has: DirectoryEntryTest): IgnoreRules;
}

function rulesFromListing(ignored: ReadonlySet<string>): IgnoreRules {
  const rules: IgnoreRules = { isIgnored: (entry) => ignored.has(entry), enter: () => rules };
  return rules;
}

/** `gitignores` has the innermost file first, as that one takes precedence. */
function rulesFromFiles(gitignores: readonly PathPatterns[]): IgnoreRules {
  const rules: IgnoreRules = {
    isIgnored(entry, isDirectory) {
      for (const patterns of gitignores) {
        const isMatched = patterns(entry, isDirectory);
        if (isMatched !== undefined) return isMatched;
      }
      return false;
    },
    enter(subdirectory, has) {
      const own = has('.gitignore') ? readIgnoreFile(subdirectory, '.gitignore') : undefined;
      return own ? rulesFromFiles([own, ...gitignores]) : rules;
    },
  };
  return rules;
}

const mayHaveAnything: DirectoryEntryTest = () => true;
const rulesFromOwnFile = (directory: string): IgnoreRules => rulesFromFiles([]).enter(directory, mayHaveAnything);

/** Gives the ignore rules of any directory. It remembers git's answers, so it must not outlive a run. */
export class IgnoreRulesFinder {
  private readonly listings = new Map<string, GitIgnoredPaths>();

  /**
   * The rules in a directory that the user named. If that directory is itself ignored, the user wants it anyway, so
   * only the `.gitignore` files inside it count. A caller that needs only one subfolder can pass it as `scope`, so that
   * git has less to list.
   */
  rulesIn(directory: string, scope = directory): IgnoreRules {
    const repository = repositoryAround(directory);
    if (!repository) return rulesFromOwnFile(directory);
    let rules = this.rulesAtTop(repository, isInside(directory, scope) ? scope : directory);
    const upwards = [...ancestors(directory)];
    for (const folder of upwards.slice(0, upwards.indexOf(repository.top)).reverse()) {
      if (rules.isIgnored(folder, true)) return rulesFromOwnFile(directory);
      rules = rules.enter(folder, mayHaveAnything);
    }
    return rules;
  }

  /** The rules in a subdirectory, given those of its parent. A submodule or a nested repository starts afresh. */
  rulesBelow(parent: IgnoreRules, subdirectory: string, has: DirectoryEntryTest): IgnoreRules {
    const nested = has('.git') ? repositoryAt(subdirectory) : undefined;
    return nested ? this.rulesAtTop(nested, subdirectory) : parent.enter(subdirectory, has);
  }

  private rulesAtTop(repository: Repository, scope: string): IgnoreRules {
    const ignored = cached(this.listings, repository.top, () => new GitIgnoredPaths(repository)).covering(scope);
    if (ignored) return rulesFromListing(ignored);
    const excluded = readIgnoreFile(repository.top, '.git/info/exclude');
    return rulesFromFiles(excluded ? [excluded] : []).enter(repository.top, mayHaveAnything);
  }
}

/**
 * The ignored files and folders under a directory, which must be a real path. A folder stands for all that is in it.
 * Submodules and nested repositories are searched too, and symbolic links are not followed.
 */
export function ignoredUnder(directory: string): string[] {
  const lookup = new IgnoreRulesFinder();
  const search = (folder: string, rulesFor: (has: DirectoryEntryTest) => IgnoreRules): string[] => {
    const entries = attempt(() => listDirectory(folder)) ?? [];
    const rules = rulesFor((name) => entries.some((entry) => entry.name === name));
    return entries.flatMap((entry) => {
      if (entry.name === '.git') return [];
      const file = entryIn(folder, entry.name);
      if (rules.isIgnored(file, entry.isDirectory())) return [file];
      return entry.isDirectory() ? search(file, (has) => lookup.rulesBelow(rules, file, has)) : [];
    });
  };
  return search(directory, () => lookup.rulesIn(directory));
}
