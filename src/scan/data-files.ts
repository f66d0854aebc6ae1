import path from 'node:path';
import { moduleTreeOf } from '../resolve/module-tree.js';
import type { CrateDatabase } from '../resolve/program.js';
import type { Scope } from '../resolve/scope.js';
import { lazy, memoize } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import { type LoadedPaths, pathMatcher, pathsLoadedBy } from '../syntax/items/includes.js';
import type { Source } from '../syntax/source.js';
import { isFile, realPath } from '../workspace/files/disk.js';
import type { Manifest, ManifestCache, Package } from '../workspace/manifest/manifest.js';
import { targetsOf } from '../workspace/manifest/targets.js';
import { stringAt, tableAt } from '../workspace/manifest/toml.js';

/**
 * The folders of a package's targets. They may hold modules that we cannot find by following `mod`, such as modules
 * that a macro declares.
 */
const sourceFoldersOf = memoize((pkg: Package): string[] => {
  const { directory, table } = pkg.manifest;
  const buildScript = path.resolve(directory, stringAt(tableAt(table, 'package'), 'build') ?? 'build.rs');
  // Leave out a `build.rs` beside the manifest, or the whole package would count as a source folder.
  const targets = targetsOf(pkg).filter(({ root }) => root !== buildScript || path.dirname(root) !== directory);
  return targets.map(({ root }) => path.dirname(root));
});

/**
 * Whether a file is among the sources in a target's folder. In `tests`, `benches` and `examples`, a subfolder that is
 * not a module is taken to hold fixtures.
 */
function isInSources(folder: string, file: string): boolean {
  const [first = '', ...rest] = path.relative(folder, file).split(path.sep);
  const isShared = ['tests', 'benches', 'examples'].includes(path.basename(folder));
  const isModule = (): boolean =>
    [`${first}.rs`, path.join(first, 'mod.rs')].some((name) => isFile(path.join(folder, name)));
  return isInside(folder, file) && (!isShared || rest.length === 0 || isModule());
}

/**
 * Whether a file belongs to a crate, judging by `mod` declarations. Outside any package, a `lib.rs` or `main.rs` counts
 * as a crate root.
 */
export function isReached({ crate }: Scope, manifest: Manifest | undefined): boolean {
  if (crate.pkg) return crate.kind !== 'fragment';
  return !manifest && ['lib.rs', 'main.rs'].includes(path.basename(crate.root.source.path));
}

/**
 * Decides whether a `.rs` file that no `mod` declaration reaches is code or only data. Other files are read only when
 * this is first asked.
 */
export class DataFiles {
  /** The files of the run that may use `include!`, `include_str!` or a similar macro. */
  readonly includers: string[] = [];

  constructor(
    private readonly program: CrateDatabase,
    private readonly manifests: ManifestCache,
  ) {}

  whyNotCode(file: string, manifest: Manifest | undefined): 'data-file' | 'outside-targets' | undefined {
    const pkg = this.manifests.packageOf(manifest);
    const loaded = [this.loadedByRun(), ...(pkg ? [this.loadedByPackage(pkg)] : [])];
    const isLoaded = (how: keyof LoadedPaths): boolean => loaded.some((matchers) => matchers[how](file));
    // A file that is included both as code and as data counts as code, because it would stop compiling if we left it
    // unpatched.
    if (isLoaded('asCode')) return undefined;
    if (isLoaded('asData')) return 'data-file';
    const isOutside = manifest && !(pkg && sourceFoldersOf(pkg).some((folder) => isInSources(folder, file)));
    return isOutside ? 'outside-targets' : undefined;
  }

  private readonly loadedByRun = lazy(() =>
    this.loadedBy(this.includers.flatMap((file) => this.program.source(file) ?? [])),
  );

  private readonly loadedByPackage = memoize((pkg: Package) =>
    this.loadedBy(this.program.cratesOf(pkg).flatMap((crate) => moduleTreeOf(crate).files.map(({ source }) => source))),
  );

  private loadedBy(sources: readonly Source[]): Record<keyof LoadedPaths, (file: string) => boolean> {
    const all = sources.map((source) =>
      pathsLoadedBy(source, attempt(() => this.manifests.nearest(path.dirname(source.path)))?.directory),
    );
    const matcher = (how: keyof LoadedPaths): ((file: string) => boolean) =>
      pathMatcher(
        all.flatMap((paths) => paths[how]),
        (file) => attempt(() => realPath(file)) ?? file,
      );
    return { asData: matcher('asData'), asCode: matcher('asCode') };
  }
}
