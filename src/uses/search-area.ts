import { doctestsMentioning, includedDocs } from '../resolve/doctests.js';
import { filesThatMayMention, indexedWordOf, wordsIn } from '../resolve/file-index.js';
import { moduleTreeOf } from '../resolve/module-tree.js';
import type { Crate, CrateLoader, Scope } from '../resolve/scope.js';
import { cached, groupBy, memoize } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import { LazyIndex } from '../support/lazy-index.js';
import { type DependencyGraph, NO_PACKAGES, type PackageSet } from '../workspace/dependencies/graph.js';
import type { Package } from '../workspace/manifest/manifest.js';
import type { DeclaredFunction } from './declared-function.js';
import { filesOfCrates, type Occurrence, occurrencesIn, unreachedFilesOf } from './occurrences.js';

/** Some files, or their doctests. It is searched once for each name, however many functions have that name. */
export class FileGroup {
  private readonly byName = new Map<string, Occurrence[]>();

  constructor(private readonly sourcesToSearch: (name: string) => readonly Scope[]) {}

  occurrencesOf(name: string): Occurrence[] {
    return cached(this.byName, name, () => this.sourcesToSearch(name).flatMap((file) => occurrencesIn([file], name)));
  }
}

const codeIn = memoize((files: readonly Scope[]) => new FileGroup((name) => filesThatMayMention(files, name)));

const doctestsIn = memoize(
  (files: readonly Scope[]) =>
    new FileGroup((name) => filesThatMayMention(files, name).flatMap((file) => doctestsMentioning(file, name))),
);

/** Tells which packages of a workspace mention a name. A package is read only if it depends on one that is asked about. */
export class WorkspaceText {
  private readonly index: LazyIndex<Package>;
  private readonly byName = new Map<string, { searched: PackageSet; mentioning: PackageSet }>();

  constructor(
    readonly graph: DependencyGraph,
    private readonly loader: CrateLoader,
  ) {
    this.index = new LazyIndex(graph.packages, (pkg) => attempt(() => wordsIn(this.filesOf(pkg))));
  }

  groupsOf(pkg: Package): FileGroup[] {
    return [codeIn(this.filesOf(pkg)), doctestsIn(this.filesOf(pkg))];
  }

  /** Those of some packages whose raw text may mention a name. */
  packagesMentioning(name: string, among: PackageSet): PackageSet {
    const { graph, index } = this;
    const known = cached(this.byName, name, () => {
      const indexed = index.lookUp(indexedWordOf(name));
      return { searched: indexed ? ~NO_PACKAGES : NO_PACKAGES, mentioning: graph.setOf(indexed ?? []) };
    });
    const unsearched = [...graph.packagesIn(among & ~known.searched)];
    known.mentioning |= graph.setOf(unsearched.filter((pkg) => this.mayMention(pkg, name)));
    known.searched |= among;
    index.recordSearch(unsearched.length);
    return known.mentioning & among;
  }

  private mayMention(pkg: Package, name: string): boolean {
    return this.filesOf(pkg).some(({ source, crate }) =>
      [source, ...includedDocs(source, crate)].some((one) => one.mayHaveIdentifier(name)),
    );
  }

  private readonly filesOf = memoize((pkg: Package): Scope[] =>
    filesOfCrates(attempt(() => this.loader.cratesOf(pkg)) ?? []),
  );
}

/** The code in the workspace that can use a function. Search it with a `MentionTable`. */
export interface SearchArea {
  /** The crate that declares the function. */
  crate: Crate;
  /** The function's own package, and the packages that share files with it. */
  nearby: FileGroup[];
  /** The files of its package that no `mod` leads to. If the crate is a fragment, its own root file is among them. */
  unreached: FileGroup[];
  /** The other packages that depend on the nearby ones. */
  dependents: { workspace: WorkspaceText; packages: PackageSet }[];
}

const workspaceTexts = new WeakMap<DependencyGraph, WorkspaceText>();

const dependentsOf = memoize((crates: readonly Crate[]): SearchArea['dependents'] =>
  [...groupBy(crates, (crate) => crate.loader.dependencyGraph(crate))].flatMap(([graph, libraries]) => {
    if (!graph || !libraries[0]) return [];
    const { loader } = libraries[0];
    const all = libraries.reduce((set, { pkg }) => (pkg ? set | graph.dependentsOf(pkg) : set), NO_PACKAGES);
    const nearby = graph.setOf(crates.flatMap(({ pkg }) => pkg ?? []));
    return {
      workspace: cached(workspaceTexts, graph, () => new WorkspaceText(graph, loader)),
      packages: all & ~nearby,
    };
  }),
);

/**
 * Where a function can be used. A private one is confined to its package. A public one can also be used in doctests and
 * in any package that depends on it, even indirectly, since it may be re-exported or be a method of a returned value.
 */
export function filesThatCanUse({ item, enclosure, container }: DeclaredFunction): SearchArea {
  const { crate } = enclosure.scope;
  const { loader, pkg, kind } = crate;
  const isPublic = (container?.kind === 'trait' ? container : item).visibility === 'public';
  const groupsIn = (files: readonly Scope[]): FileGroup[] =>
    isPublic ? [codeIn(files), doctestsIn(files)] : [codeIn(files)];
  // The files of a package stay one array for all of its fragments, so that they are indexed once.
  const isFragment = pkg && kind === 'fragment';
  const crates = isFragment ? loader.cratesSharingFilesWith(pkg) : loader.siblings(crate);
  return {
    crate,
    nearby: [...(isFragment ? [moduleTreeOf(crate).files] : []), filesOfCrates(crates)].flatMap(groupsIn),
    unreached: groupsIn(unreachedFilesOf(crate)),
    dependents: isPublic ? dependentsOf(crates) : [],
  };
}
