import path from 'node:path';
import { SKIPPABLE_NAMES } from '../rules/index.js';
import { lazy, memoize, unique } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import { realPath } from '../workspace/files/disk.js';
import type { Manifest, ManifestCache } from '../workspace/manifest/manifest.js';
import { globsAt, type PathPatterns } from '../workspace/files/patterns.js';
import { readSettings, type MetadataSettings } from '../workspace/manifest/settings.js';

/** Which paths the user has included in a run, and which are excluded by `--exclude` or by `exclude` in a manifest. */
export class Exclusions {
  private readonly globs: PathPatterns[];

  constructor(
    private readonly manifests: ManifestCache,
    private readonly given: readonly string[],
    cwd: string,
    exclude: readonly string[] = [],
  ) {
    // A glob may be relative to the working directory or to a directory on the command line, so we try both.
    const bases = exclude.length === 0 ? [] : unique([cwd, ...this.roots()]);
    this.globs = bases.map((base) => globsAt(base, exclude));
  }

  readonly settingsOf = memoize((manifest: Manifest): MetadataSettings =>
    readSettings(manifest, this.manifests.packageOf(manifest)?.root ?? manifest, SKIPPABLE_NAMES),
  );

  isGiven(file: string): boolean {
    return this.roots().some((root) => isInside(root, file));
  }

  isExcludedByFlag(file: string, isDirectory = false): boolean {
    return this.globs.some((patterns) => patterns(file, isDirectory));
  }

  /**
   * Whether `--exclude`, or the manifest nearest to `directory`, excludes a file. The manifest is not read if the flag
   * matches.
   */
  isExcluded(file: string, directory: string): boolean {
    if (this.isExcludedByFlag(file)) return true;
    const manifest = this.manifests.nearest(directory);
    return manifest !== undefined && this.settingsOf(manifest).exclude.some((patterns) => patterns(file));
  }

  private readonly roots = lazy((): string[] =>
    this.given.flatMap(
      (one) => attempt(() => realPath(path.basename(one) === 'Cargo.toml' ? path.dirname(one) : one)) ?? [],
    ),
  );
}
