import { fileOf, type EnclosingContext, enclosureOf } from '../resolve/enclosure.js';
import type { Scope } from '../resolve/scope.js';
import { cached, memoize } from '../support/collections.js';
import {
  argumentRangesOf,
  type Attribute,
  doctestAttributes,
  innerAttributes,
  outerAttributes,
  statementAttributes,
} from '../syntax/items/attributes.js';
import { type Item, itemAt } from '../syntax/items/outline.js';
import type { Source } from '../syntax/source.js';
import { levelInManifest } from '../workspace/manifest/lint-table.js';
import { scannedSourceFor } from './all-code.js';
import { lintAndItsGroups } from './lint-groups.js';
import type { ScannedSource } from './scanned-source.js';
import type { Selection } from './selection.js';

const LEVELS = ['allow', 'expect', 'warn', 'deny', 'forbid'];

/** A lint level, such as `allow` or `deny`, and the attribute that sets it. */
export interface LintLevel {
  level: string;
  /**
   * Absent if the manifest's `[lints]` sets the level. `name` is the token where the attribute names the lint or its
   * group.
   */
  setBy?: { scope: Scope; attribute: Attribute; name: number };
}

/** Finds the level of one particular lint at an item. Undefined means that the lint has its default level. */
export type LevelFinder = (enclosure: EnclosingContext, item: Item | undefined) => LintLevel | undefined;

export function isWarned(found: LintLevel | undefined): boolean {
  return ['warn', 'deny', 'forbid'].includes(found?.level ?? '');
}

/** The levels that some attributes give a lint, the last attribute first. */
function levelsSetBy(scope: Scope, attributes: readonly Attribute[], names: readonly string[]): LintLevel[] {
  const levels = attributes.flatMap((attribute) => {
    const { tokens, name: level } = attribute;
    return (LEVELS.includes(level) ? argumentRangesOf(attribute) : [])
      .filter(({ first, end }) => names.includes([...tokens.names(first, end)].join('::')))
      .map(({ first }) => ({ level, setBy: { scope, attribute, name: first } }));
  });
  return levels.reverse();
}

/**
 * Returns a function that lists every level set for a lint around an item, from the nearest attribute out to the
 * manifest.
 */
function levelsFinder(names: readonly string[]): (enclosure: EnclosingContext, item: Item | undefined) => LintLevel[] {
  const aboveFile = ({ parent, declaration, crate: { pkg } }: Scope): LintLevel[] => {
    if (parent && declaration) return onItem(enclosureOf(fileOf(parent), declaration.keyword), declaration);
    const level = pkg && levelInManifest(pkg, names);
    return level === undefined ? [] : [{ level }];
  };

  const inGroup = memoize(({ scope, group, parent, owner }: EnclosingContext): LintLevel[] => {
    const { tokens } = scope.source;
    const own = [...(parent && !owner ? statementAttributes(tokens, group) : []), ...innerAttributes(tokens, group)];
    return [...levelsSetBy(scope, own, names), ...(parent ? onItem(parent, owner) : aboveFile(scope))];
  });

  function onItem(enclosure: EnclosingContext, item: Item | undefined): LintLevel[] {
    const inner = item?.kind === 'fn' && item.body !== undefined ? innerAttributes(item.tokens, item.body) : [];
    const own = [...(item ? outerAttributes(item) : []), ...inner];
    return [...levelsSetBy(enclosure.scope, own, names), ...inGroup(enclosure)];
  }
  return onItem;
}

/**
 * Returns a function that finds a lint's level at an item: from the nearest attribute, or else the manifest. Pass the
 * names of the lint and its groups.
 */
export function levelFinder(...names: string[]): LevelFinder {
  const levelsAround = levelsFinder(names);
  return (enclosure, item) => levelsAround(enclosure, item)[0];
}

export const overcaptureLevel = levelFinder(...lintAndItsGroups('impl_trait_overcaptures'));

const findersByLint = new Map<string, ReturnType<typeof levelsFinder>>();

/**
 * Every level that is set for a lint around a token, nearest first. `scope` must be the scope of a whole file or
 * doctest. A doctest inherits levels from its crate's `#![doc(test(attr(..)))]`, but not from the manifest.
 */
export function lintLevelsAround(
  { scope, host }: Pick<ScannedSource, 'scope' | 'host'>,
  token: number,
  lint: string,
): LintLevel[] {
  const { tokens, doctest } = scope.source;
  const names = lintAndItsGroups(lint);
  const item = itemAt(tokens, token);
  const levels = [
    ...(item ? [] : levelsSetBy(scope, statementAttributes(tokens, token), names)),
    ...cached(findersByLint, lint, () => levelsFinder(names))(enclosureOf(scope, token), item),
  ];
  if (!doctest) return levels;
  const { root } = host.crate;
  return [...levels.filter(({ setBy }) => setBy), ...levelsSetBy(root, doctestAttributes(root.source.tokens), names)];
}

/**
 * The level of a lint at an offset of a file or doctest, or undefined if it has its default level. A `forbid` wins over
 * any nearer level. Attributes in `cfg_attr` count whatever their condition; see `setBy.attribute.isConditional`.
 */
export function lintLevelAt(selection: Selection, source: Source, offset: number, lint: string): LintLevel | undefined {
  const scanned = scannedSourceFor(selection, source);
  const levels = scanned ? lintLevelsAround(scanned, source.tokens.at(offset), lint) : [];
  return levels.find(({ level }) => level === 'forbid') ?? levels[0];
}
