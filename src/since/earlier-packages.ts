import path from 'node:path';
import { mayIncludeDocs } from '../resolve/doctests.js';
import { moduleTreeOf } from '../resolve/module-tree.js';
import { CrateDatabase } from '../resolve/program.js';
import type { Crate } from '../resolve/scope.js';
import { type Scan, scanSources } from '../scan/scan.js';
import { scannedSourcesOf, withoutRepeats } from '../scan/scanned-source.js';
import { lazy, memoize } from '../support/collections.js';
import { attempt, type FileError } from '../support/errors.js';
import { mayReturnImplTrait } from '../syntax/signature/prefilter.js';
import type { Source } from '../syntax/source.js';
import { exists } from '../workspace/files/disk.js';
import { ManifestCache, type Package } from '../workspace/manifest/manifest.js';
import type { RevisionFiles } from './revision.js';

/** The packages of the working tree as they were at a revision. The revision must be mounted. */
export class EarlierPackages {
  private readonly manifests = new ManifestCache();
  private readonly program = new CrateDatabase(this.manifests, new Set());

  constructor(
    private readonly revision: RevisionFiles,
    private readonly currentNames: ReadonlySet<string>,
    private readonly report: (error: FileError) => void,
  ) {}

  /**
   * Finds the earlier version of a package: the package of the same name, in any directory. If there is none, it is the
   * package that was in the same directory, which has then been renamed.
   */
  readonly find = memoize((pkg: Package): Package | undefined => {
    const inPlace = attempt(() => this.packageIn(this.revision.pathOf(pkg.manifest.directory)), this.report);
    if (inPlace?.name === pkg.name) return inPlace;
    const moved = this.movedAway().find(({ name }) => name === pkg.name);
    return moved ?? (inPlace && !this.currentNames.has(inPlace.name) ? inPlace : undefined);
  });

  libraryOf(earlier: Package): Crate | undefined {
    return attempt(() => this.program.cratesOf(earlier), this.report)?.find(({ kind }) => kind === 'library');
  }

  isUnchanged({ path: file, raw }: Source): boolean {
    return this.program.source(this.revision.pathOf(file))?.raw === raw;
  }

  /**
   * Scans an earlier package's library. If the package is now on edition 2024, also scans its targets that were not.
   */
  async scan(earlier: Package, isNowOn2024: boolean): Promise<Scan> {
    const { program } = this;
    const crates = attempt(() => program.cratesOf(earlier), this.report) ?? [];
    const sources = crates
      .filter(({ kind, edition }) => kind === 'library' || (isNowOn2024 && edition < 2024))
      .flatMap((crate) => moduleTreeOf(crate).files)
      .filter(({ source }) => mayReturnImplTrait(source.code) || mayIncludeDocs(source.code))
      .flatMap((scope) =>
        scannedSourcesOf(scope.source, { loader: program, pkg: earlier }, () => ({
          scope,
          host: scope,
          otherScopes: [],
          edition: scope.crate.edition,
          skippedRules: [],
        })),
      );
    const scan = await scanSources({ sources: withoutRepeats(sources) }, { ignoreAllow: true });
    scan.errors.forEach(this.report);
    return scan;
  }

  private packageIn(directory: string): Package | undefined {
    return this.manifests.packageOf(this.manifests.in(directory));
  }

  /**
   * The packages of the revision that are no longer in the same directory. Only these can have moved, which rules out a
   * test fixture that happens to share a package's name.
   */
  private readonly movedAway = lazy((): Package[] =>
    this.revision.manifestDirectories().flatMap((directory) => {
      const earlier = attempt(() => this.packageIn(directory));
      const today = this.revision.originalOf(directory);
      const now = exists(path.join(today, 'Cargo.toml')) ? attempt(() => this.packageIn(today)) : undefined;
      return earlier && earlier.name !== now?.name ? [earlier] : [];
    }),
  );
}
