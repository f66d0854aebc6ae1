import { changesMade, drops, type FunctionPatch } from '../plan/function-patch.js';
import { firstFound, groupBy } from '../support/collections.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Selection } from '../scan/selection.js';
import { itemAt } from '../syntax/items/outline.js';
import { FILE_GROUP } from '../syntax/lex/tokens.js';
import type { FunctionIndex } from './function-index.js';
import type { Diagnostic } from './trial.js';
import type { Mark } from './tried-file.js';

/** Whether a patch gives up a promise to callers. */
export function isRisky(patch: FunctionPatch): boolean {
  return (
    patch.kind === 'breaking' ||
    changesMade(patch).some(({ proposals }) => proposals.some(({ risk }) => risk !== undefined))
  );
}

/** Finds the patches that may have caused a diagnostic. */
export class Blame {
  private readonly patched: Map<RpitFunction, FunctionPatch>;
  private readonly byName: Map<string, FunctionPatch[]>;

  constructor(
    patches: readonly FunctionPatch[],
    private readonly index: FunctionIndex,
    private readonly selection: Selection,
  ) {
    this.patched = new Map(patches.filter((patch) => changesMade(patch).length > 0).map((patch) => [patch.fn, patch]));
    this.byName = groupBy(this.patched.values(), ({ fn }) => fn.item.name);
  }

  /** The patched function that the diagnostic is in. */
  owner({ marks }: Diagnostic): FunctionPatch | undefined {
    const fn = marks
      .slice(0, 2)
      .map((mark) => this.index.at(mark))
      .find(Boolean);
    return fn && this.patched.get(fn);
  }

  /** The likeliest causes, from the nearest evidence that there is. With `isThorough`, every patch if there is none. */
  suspects(diagnostic: Diagnostic, isThorough: boolean): FunctionPatch[] {
    const { marks } = diagnostic;
    const owner = this.owner(diagnostic);
    const all = [...this.patched.values()];
    const named = (names: Iterable<string>): FunctionPatch[] =>
      [...new Set(names)].flatMap((name) => this.byName.get(name) ?? []);
    const pointedAt = named(marks.flatMap(({ text }) => text.match(/[\p{L}\p{N}_]+/gu) ?? []));
    const calledNearby = (): FunctionPatch[] => named(this.namesAround(marks[0]));
    return firstFound([
      (): FunctionPatch[] => pointedAt.filter(isRisky),
      (): FunctionPatch[] => calledNearby().filter(isRisky),
      (): FunctionPatch[] => (owner ? [owner] : []),
      (): FunctionPatch[] => (diagnostic.isError ? pointedAt : []),
      (): FunctionPatch[] => (diagnostic.isError ? calledNearby() : []),
      (): FunctionPatch[] =>
        all.filter(({ followUps }) => followUps.some(({ source }) => source.path === marks[0]?.file)),
      (): FunctionPatch[] => (isThorough ? all.filter(isRisky) : []),
      (): FunctionPatch[] => (isThorough ? all.filter((patch) => drops(patch, 'captures')) : []),
      (): FunctionPatch[] => (isThorough ? all : []),
    ]);
  }

  /** The names in the function around a place. */
  private namesAround(mark: Mark | undefined): Set<string> {
    const tokens = mark && this.selection.scannedSourceOf(mark.file)?.scope.source.tokens;
    if (!mark || !tokens) return new Set();
    for (let at = tokens.at(mark.start); at !== FILE_GROUP; at = tokens.group(at)) {
      const item = itemAt(tokens, at);
      if (item?.kind === 'fn') return tokens.names(item.keyword + 2, item.last);
    }
    return new Set();
  }
}
