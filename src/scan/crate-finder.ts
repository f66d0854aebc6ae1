import { type ScopesOfFile, scopesInPackage, scopesOutsidePackage } from '../resolve/placement.js';
import type { CrateDatabase } from '../resolve/program.js';
import { lazy, memoize, unique } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import type { Source } from '../syntax/source.js';
import { parseEdition } from '../workspace/manifest/edition.js';
import type { Manifest, ManifestCache, Package } from '../workspace/manifest/manifest.js';
import { workspaceMembers } from '../workspace/manifest/members.js';
import { tableAt } from '../workspace/manifest/toml.js';
import type { FoundFile } from '../workspace/files/walk.js';
import { DataFiles, isReached } from './data-files.js';
import type { Exclusions } from './exclusions.js';
import { type SourceOptions } from './options.js';
import type { ScannedSource } from './scanned-source.js';
import type { SkipReason } from './skips.js';

export function scannedFile(
  [scope, ...otherScopes]: ScopesOfFile,
  options: SourceOptions,
  skippedRules: readonly string[] = [],
): ScannedSource {
  return {
    scope,
    otherScopes,
    host: scope,
    edition: options.edition ?? scope.crate.edition,
    skippedRules,
  };
}

/**
 * Finds the crate that each file belongs to. Use it only after all files have been read, as any file may load another
 * with `#[path]` or `include!`.
 */
export class CrateFinder {
  readonly dataFiles: DataFiles;

  constructor(
    readonly program: CrateDatabase,
    private readonly manifests: ManifestCache,
    private readonly exclusions: Exclusions,
    private readonly packageDirectories: readonly string[],
    private readonly options: SourceOptions,
  ) {
    this.dataFiles = new DataFiles(program, manifests);
  }

  packageAt(directory: string): Package | undefined {
    return this.manifests.packageOf(this.manifests.nearest(directory));
  }

  /**
   * Why a file is not code of any build, or undefined if it is code. `scanned` is undefined for a file that cannot be
   * read.
   */
  whyNotCode({ path: file, directory }: FoundFile, scanned: ScannedSource | undefined): SkipReason | undefined {
    const manifest = this.manifests.nearest(directory);
    return scanned && isReached(scanned.scope, manifest) ? undefined : this.dataFiles.whyNotCode(file, manifest);
  }

  private readonly nearby = lazy((): Package[] =>
    this.packageDirectories.flatMap((one) => attempt(() => this.packageAt(one)) ?? []),
  );

  private readonly nearbyOrMembers = memoize((root: Manifest): Package[] =>
    unique([...this.nearby(), ...workspaceMembers(this.manifests, root)]),
  );

  scannedSourceOf(source: Source, { directory, isNamed }: FoundFile): ScannedSource {
    const { program, options } = this;
    const manifest = this.manifests.nearest(directory);
    const pkg = this.manifests.packageOf(manifest);
    const skipped = manifest ? this.exclusions.settingsOf(manifest).skip : [];
    if (pkg) return scannedFile(scopesInPackage(program, source, pkg), options, skipped);
    const edition = options.edition ?? parseEdition(tableAt(manifest?.table, 'workspace', 'package')?.['edition']);
    // Before a file is skipped as belonging to no package, check whether any workspace member has it as a module.
    const packages = manifest && !isNamed ? this.nearbyOrMembers(manifest) : this.nearby();
    return scannedFile(scopesOutsidePackage(program, source, packages, edition), options, skipped);
  }
}
