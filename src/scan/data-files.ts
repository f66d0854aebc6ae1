import path from 'node:path';
import { moduleTreeOf } from '../resolve/module-tree.js';
import type { Program } from '../resolve/program.js';
import type { Scope } from '../resolve/scope.js';
import { lazy, memoize } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import { type LoadedPaths, pathMatcher, pathsLoadedBy } from '../syntax/items/includes.js';
import type { Source } from '../syntax/source.js';
import { isFile, realPath } from '../workspace/files/disk.js';
import type { Manifest, Manifests, Package } from '../workspace/manifest/manifest.js';
import { targetsOf } from '../workspace/manifest/targets.js';
import { stringAt, tableAt } from '../workspace/manifest/toml.js';

/** The folders that may hold a module which we cannot trace, such as one that a macro declares. */
const sourceFoldersOf = memoize((pkg: Package): string[] => {
  const { directory, table } = pkg.manifest;
  const buildScript = path.resolve(directory, stringAt(tableAt(table, 'package'), 'build') ?? 'build.rs');
  // A build script beside the manifest would make a source folder of the whole package.
  const targets = targetsOf(pkg).filter(({ root }) => root !== buildScript || path.dirname(root) !== directory);
  return targets.map(({ root }) => path.dirname(root));
});

/** In `tests` and its like, a subfolder that is no module holds fixtures, which tests read or compile by themselves. */
function isInSources(folder: string, file: string): boolean {
  const [first = '', ...rest] = path.relative(folder, file).split(path.sep);
  const isShared = ['tests', 'benches', 'examples'].includes(path.basename(folder));
  const isModule = (): boolean =>
    [`${first}.rs`, path.join(first, 'mod.rs')].some((name) => isFile(path.join(folder, name)));
  return isInside(folder, file) && (!isShared || rest.length === 0 || isModule());
}

/** Whether a file is a part of some build, as far as modules tell. With no manifest above it, a `lib.rs` is a crate. */
export function isReached({ crate }: Scope, manifest: Manifest | undefined): boolean {
  if (crate.pkg) return crate.kind !== 'fragment';
  return !manifest && ['lib.rs', 'main.rs'].includes(path.basename(crate.root.source.path));
}

/** Tells which of the files that no module tree reaches are no code. It reads nothing until one is met. */
export class DataFiles {
  /** The files of the run that may include another. */
  readonly includers: string[] = [];

  constructor(
    private readonly program: Program,
    private readonly manifests: Manifests,
  ) {}

  whyNotCode(file: string, manifest: Manifest | undefined): 'data-file' | 'outside-targets' | undefined {
    const pkg = this.manifests.packageOf(manifest);
    const loaded = [this.loadedByRun(), ...(pkg ? [this.loadedByPackage(pkg)] : [])];
    const isLoaded = (how: keyof LoadedPaths): boolean => loaded.some((matchers) => matchers[how](file));
    // Left as it is, a file that is both would stop compiling; its text as data is meant to mirror the code.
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
