// A scan finds only the functions that return `impl Trait`. The same function in the other revision may return any
// type, so this file looks it up by name.
import { type EnclosingContext, fileOf } from '../../resolve/enclosure.js';
import { moduleTreeOf } from '../../resolve/module-tree.js';
import type { Scope } from '../../resolve/scope.js';
import { macroContextOf } from '../../scan/macro-context.js';
import { readRpitFunction, type RpitFunction } from '../../scan/rpit-function.js';
import { cached, unique } from '../../support/collections.js';
import { attempt } from '../../support/errors.js';
import { hasQualifier, type Item, itemAt } from '../../syntax/items/outline.js';
import { isTraitContainer } from '../../syntax/signature/header.js';
import { occurrencesIn } from '../../uses/occurrences.js';
import { type FunctionAtPath, publicNamesOf } from './identity.js';
import { FunctionPairing } from './pairing.js';
import type { PublicPaths } from './public-paths.js';

/** One revision of a library. */
export interface LibraryVersion {
  paths: PublicPaths;
  /** The functions to find in the other revision. */
  functions: readonly RpitFunction[];
}

function lastSegment(path: string): string {
  return path.slice(path.lastIndexOf(':') + 1);
}

/** Reads functions with any return type. For a function that a scan has already read, it returns the same object. */
export class FunctionReader {
  private readonly byItem = new Map<Item, RpitFunction | undefined>();

  remember(functions: readonly RpitFunction[]): void {
    for (const fn of functions) this.byItem.set(fn.item, fn);
  }

  publicAsyncFunctions(files: readonly Scope[]): RpitFunction[] {
    return this.publicFunctionsAt(files, 'async', (item) => hasQualifier(item, 'async'));
  }

  /** The public functions of a library that are defined or re-exported under one of some names. */
  publicFunctionsNamed({ byItem, crates }: PublicPaths, names: ReadonlySet<string>): RpitFunction[] {
    const files = [...crates].flatMap((crate) => moduleTreeOf(crate).files);
    const renamed = [...byItem].flatMap(([item, paths]) =>
      item.kind === 'fn' && paths.some((path) => names.has(lastSegment(path))) ? [item.name] : [],
    );
    return unique([...names, ...renamed]).flatMap((name) =>
      this.publicFunctionsAt(files, name, (item) => item.name === name),
    );
  }

  private publicFunctionsAt(files: readonly Scope[], word: string, test: (item: Item) => boolean): RpitFunction[] {
    const found = occurrencesIn(files, word).flatMap(({ source, token, enclosure }) => {
      const item = itemAt(source.tokens, token);
      const mayBePublic = item?.visibility === 'public' || isTraitContainer(enclosure.container);
      return item?.kind === 'fn' && mayBePublic && test(item) ? (this.read(item, enclosure) ?? []) : [];
    });
    return unique(found);
  }

  read(item: Item, enclosure: EnclosingContext): RpitFunction | undefined {
    return cached(this.byItem, item, () => {
      const scope = fileOf(enclosure.scope);
      const scanned = { scope, host: scope, otherScopes: [], edition: scope.crate.edition, skippedRules: [] };
      const settings = { rules: new Set([]), optOuts: [] };
      const fn = attempt(() => readRpitFunction(scanned, enclosure, item, macroContextOf(enclosure), settings));
      return typeof fn === 'string' ? undefined : fn;
    });
  }
}

/** Pairs the given functions of each version of a library with the functions at the same public paths in the other. */
export function pairPublicFunctions(
  earlier: LibraryVersion,
  now: LibraryVersion,
  reader: FunctionReader,
): FunctionPairing {
  const named = (functions: readonly RpitFunction[], { paths }: LibraryVersion): FunctionAtPath[] =>
    functions.flatMap((fn) => publicNamesOf(fn, paths));
  const pairing = new FunctionPairing().add(named(earlier.functions, earlier), named(now.functions, now));
  const names = new Set([...pairing.unpairedEarlier, ...pairing.unpairedNow].map(({ path }) => lastSegment(path)));
  if (names.size === 0) return pairing;
  const others = (version: LibraryVersion): FunctionAtPath[] => {
    const given = new Set(version.functions);
    const found = reader.publicFunctionsNamed(version.paths, names).filter((fn) => !given.has(fn));
    return named(found, version);
  };
  return pairing.add(others(earlier), others(now)).finish();
}
