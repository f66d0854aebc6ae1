import { append, cached, memoize } from '../support/collections.js';
import { NO_PACKAGES, type PackageSet } from '../workspace/dependencies/graph.js';
import type { NameOccurrence } from './occurrences.js';
import type { SearchableFiles, SearchArea, WorkspaceWordIndex } from './search-area.js';

/**
 * For one name: the packages whose occurrences of it are already indexed, and for each key the packages that have it.
 */
interface PackagesByKey<Key> {
  classified: PackageSet;
  byKey: Map<Key, PackageSet>;
}

/**
 * Finds the occurrences of a name that have a given key, such as the function that they resolve to.
 *
 * A thousand types can each have a method `iter`. If each method examined every `iter` in the workspace, that would
 * take quadratic time. So the keys of each occurrence are computed once, and a search visits only the occurrences with
 * the keys that it asks for.
 */
export class OccurrenceIndex<Key> {
  private readonly byGroup = memoize<SearchableFiles, Map<string, Map<Key, NameOccurrence[]>>>(() => new Map());
  private readonly byWorkspace = memoize<WorkspaceWordIndex, Map<string, PackagesByKey<Key>>>(() => new Map());

  constructor(private readonly keysOf: (occurrence: NameOccurrence) => readonly Key[]) {}

  /**
   * Yields the occurrences in the function's own package first, so a caller that stops early reads no dependent
   * package.
   */
  *find(area: SearchArea, name: string, keys: readonly Key[]): Generator<NameOccurrence> {
    const inGroups = (groups: readonly SearchableFiles[]): NameOccurrence[][] =>
      groups.flatMap((group) => keys.map((key) => this.tableOf(group, name).get(key) ?? []));
    for (const group of area.nearby) for (const found of inGroups([group])) yield* found;
    for (const found of inGroups(area.unreached))
      yield* found.filter(({ source }) => source.file !== area.crate.root.source);
    for (const { workspace, packages } of area.dependents) {
      for (const pkg of workspace.graph.packagesIn(this.packagesWith(keys, name, workspace, packages)))
        for (const found of inGroups(workspace.groupsOf(pkg))) yield* found;
    }
  }

  private tableOf(group: SearchableFiles, name: string): Map<Key, NameOccurrence[]> {
    return cached(this.byGroup(group), name, () => {
      const table = new Map<Key, NameOccurrence[]>();
      for (const occurrence of group.occurrencesOf(name))
        for (const key of this.keysOf(occurrence)) append(table, key, occurrence);
      return table;
    });
  }

  /** The packages in `among` that have an occurrence of `name` with one of the keys. */
  private packagesWith(
    keys: readonly Key[],
    name: string,
    workspace: WorkspaceWordIndex,
    among: PackageSet,
  ): PackageSet {
    const { graph } = workspace;
    const mentioning = workspace.packagesMentioning(name, among);
    if (mentioning === NO_PACKAGES) return NO_PACKAGES;
    const known = cached(this.byWorkspace(workspace), name, (): PackagesByKey<Key> => ({
      classified: NO_PACKAGES,
      byKey: new Map(),
    }));
    const packagesUnder = (key: Key): PackageSet => known.byKey.get(key) ?? NO_PACKAGES;
    for (const pkg of graph.packagesIn(mentioning & ~known.classified)) {
      for (const group of workspace.groupsOf(pkg))
        for (const key of this.tableOf(group, name).keys())
          known.byKey.set(key, packagesUnder(key) | graph.setOf([pkg]));
    }
    known.classified |= mentioning;
    return keys.reduce((set, key) => set | packagesUnder(key), NO_PACKAGES) & among;
  }
}

const everyOccurrence = new OccurrenceIndex(() => ['any']);

export function occurrencesInArea(area: SearchArea, name: string): NameOccurrence[] {
  return [...everyOccurrence.find(area, name, ['any'])];
}
