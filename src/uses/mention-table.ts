import { append, cached, memoize } from '../support/collections.js';
import { NO_PACKAGES, type PackageSet } from '../workspace/dependencies/graph.js';
import type { Occurrence } from './occurrences.js';
import type { FileGroup, SearchArea, WorkspaceText } from './search-area.js';

/** For one name: the packages whose occurrences have been given their keys, and the packages that have each key. */
interface PackagesByKey<Key> {
  classified: PackageSet;
  byKey: Map<Key, PackageSet>;
}

/**
 * Finds the occurrences of a name that are filed under a key, such as the function that they resolve to.
 *
 * A thousand types can each have a method `iter`. If each method examined every `iter` in the workspace, that would take
 * quadratic time. So each occurrence gets its keys once, and a search visits only those with the keys that it asks for.
 */
export class MentionTable<Key> {
  private readonly byGroup = memoize<FileGroup, Map<string, Map<Key, Occurrence[]>>>(() => new Map());
  private readonly byWorkspace = memoize<WorkspaceText, Map<string, PackagesByKey<Key>>>(() => new Map());

  constructor(private readonly keysOf: (occurrence: Occurrence) => readonly Key[]) {}

  /** The nearby occurrences come first. If the caller stops at one of them, no dependent package is read. */
  *find(area: SearchArea, name: string, keys: readonly Key[]): Generator<Occurrence> {
    const inGroups = (groups: readonly FileGroup[]): Occurrence[][] =>
      groups.flatMap((group) => keys.map((key) => this.tableOf(group, name).get(key) ?? []));
    for (const group of area.nearby) for (const found of inGroups([group])) yield* found;
    for (const found of inGroups(area.unreached))
      yield* found.filter(({ source }) => source.file !== area.crate.root.source);
    for (const { workspace, packages } of area.dependents) {
      for (const pkg of workspace.graph.packagesIn(this.packagesWith(keys, name, workspace, packages)))
        for (const found of inGroups(workspace.groupsOf(pkg))) yield* found;
    }
  }

  private tableOf(group: FileGroup, name: string): Map<Key, Occurrence[]> {
    return cached(this.byGroup(group), name, () => {
      const table = new Map<Key, Occurrence[]>();
      for (const occurrence of group.occurrencesOf(name))
        for (const key of this.keysOf(occurrence)) append(table, key, occurrence);
      return table;
    });
  }

  /** Those of some packages that have an occurrence of `name` under one of the keys. */
  private packagesWith(keys: readonly Key[], name: string, workspace: WorkspaceText, among: PackageSet): PackageSet {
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

const everyOccurrence = new MentionTable(() => ['any']);

export function occurrencesInArea(area: SearchArea, name: string): Occurrence[] {
  return [...everyOccurrence.find(area, name, ['any'])];
}
