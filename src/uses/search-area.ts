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
import { filesOfCrates, type NameOccurrence, occurrencesIn, unreachedFilesOf } from './occurrences.js';

/** A set of files, or their doctests, to search for names. It is searched only once for each name. */
export class SearchableFiles {
  private readonly byName = new Map<string, NameOccurrence[]>();

  constructor(private readonly sourcesToSearch: (name: string) => readonly Scope[]) {}

  occurrencesOf(name: string): NameOccurrence[] {
    return cached(this.byName, name, () => this.sourcesToSearch(name).flatMap((file) => occurrencesIn([file], name)));
  }
}

const codeIn = memoize((files: readonly Scope[]) => new SearchableFiles((name) => filesThatMayMention(files, name)));

const doctestsIn = memoize(
  (files: readonly Scope[]) =>
    new SearchableFiles((name) => filesThatMayMention(files, name).flatMap((file) => doctestsMentioning(file, name))),
);

/** Tells which packages of a workspace mention a name. Packages are read on demand, or indexed after many searches. */
export class WorkspaceWordIndex {
  private readonly index: LazyIndex<Package>;
  private readonly byName = new Map<string, { searched: PackageSet; mentioning: PackageSet }>();

  constructor(
    readonly graph: DependencyGraph,
    private readonly loader: CrateLoader,
  ) {
    this.index = new LazyIndex(graph.packages, (pkg) => attempt(() => wordsIn(this.filesOf(pkg))));
  }

  groupsOf(pkg: Package): SearchableFiles[] {
    return [codeIn(this.filesOf(pkg)), doctestsIn(this.filesOf(pkg))];
  }

  /** The packages in `among` whose raw text may mention `name`. */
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

/** The code in the workspace that can use a function. Search it with an `OccurrenceIndex`. */
export interface SearchArea {
  /** The crate that declares the function. */
  crate: Crate;
  /** The function's own package, and the packages that share files with it. */
  nearby: SearchableFiles[];
  /** The files of its package that no `mod` leads to. If the crate is a fragment, its own root file is among them. */
  unreached: SearchableFiles[];
  /** The other packages that depend on the nearby ones. */
  dependents: { workspace: WorkspaceWordIndex; packages: PackageSet }[];
}

const workspaceTexts = new WeakMap<DependencyGraph, WorkspaceWordIndex>();

const dependentsOf = memoize((crates: readonly Crate[]): SearchArea['dependents'] =>
  [...groupBy(crates, (crate) => crate.loader.dependencyGraph(crate))].flatMap(([graph, libraries]) => {
    if (!graph || !libraries[0]) return [];
    const { loader } = libraries[0];
    const all = libraries.reduce((set, { pkg }) => (pkg ? set | graph.dependentsOf(pkg) : set), NO_PACKAGES);
    const nearby = graph.setOf(crates.flatMap(({ pkg }) => pkg ?? []));
    return {
      workspace: cached(workspaceTexts, graph, () => new WorkspaceWordIndex(graph, loader)),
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
  const groupsIn = (files: readonly Scope[]): SearchableFiles[] =>
    isPublic ? [codeIn(files), doctestsIn(files)] : [codeIn(files)];
  // For a `fragment` crate, reuse the package's own array of crates. All its fragments then share one index of the
  // files.
  const isFragment = pkg && kind === 'fragment';
  const crates = isFragment ? loader.cratesSharingFilesWith(pkg) : loader.siblings(crate);
  return {
    crate,
    nearby: [...(isFragment ? [moduleTreeOf(crate).files] : []), filesOfCrates(crates)].flatMap(groupsIn),
    unreached: groupsIn(unreachedFilesOf(crate)),
    dependents: isPublic ? dependentsOf(crates) : [],
  };
}
