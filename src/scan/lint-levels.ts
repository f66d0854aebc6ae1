import { fileOf, type Enclosure, enclosureOf } from '../resolve/enclosure.js';
import type { Scope } from '../resolve/scope.js';
import { memoize } from '../support/collections.js';
import { type Attribute, innerAttributes, outerAttributes, statementAttributes } from '../syntax/items/attributes.js';
import type { Item } from '../syntax/items/outline.js';
import { levelInManifest } from '../workspace/manifest/lint-table.js';

const LEVELS = ['allow', 'expect', 'warn', 'deny', 'forbid'];

/** The level that a lint has somewhere, and what sets it. */
export interface LintLevel {
  level: string;
  /** Absent where the manifest sets it. `name` is the token at which the attribute names the lint, or a group with it. */
  setBy?: { scope: Scope; attribute: Attribute; name: number };
}

export type LevelFinder = (enclosure: Enclosure, item: Item | undefined) => LintLevel | undefined;

export function isWarned(found: LintLevel | undefined): boolean {
  return ['warn', 'deny', 'forbid'].includes(found?.level ?? '');
}

/** Finds the level that the nearest attribute, or else the manifest, gives a lint. `names` are its own and its groups'. */
export function levelFinder(...names: string[]): LevelFinder {
  const levelsIn = (scope: Scope, attribute: Attribute): LintLevel[] => {
    const { tokens, at, name: level } = attribute;
    const parts = LEVELS.includes(level) && tokens.isOpener(at + 1) ? tokens.split(at + 2, tokens.closer(at + 1)) : [];
    return parts
      .filter(({ first, end }) => names.includes([...tokens.names(first, end)].join('::')))
      .map(({ first }) => ({ level, setBy: { scope, attribute, name: first } }));
  };
  const setBy = (scope: Scope, attributes: readonly Attribute[]): LintLevel | undefined =>
    attributes.flatMap((attribute) => levelsIn(scope, attribute)).at(-1);

  const aboveFile = ({ parent, declaration, crate: { pkg } }: Scope): LintLevel | undefined => {
    if (parent && declaration) return at(enclosureOf(fileOf(parent), declaration.keyword), declaration);
    const level = pkg && levelInManifest(pkg, names);
    return level === undefined ? undefined : { level };
  };

  const inside = memoize(({ scope, group, parent, owner }: Enclosure): LintLevel | undefined => {
    const { tokens } = scope.source;
    const own = [...(parent && !owner ? statementAttributes(tokens, group) : []), ...innerAttributes(tokens, group)];
    return setBy(scope, own) ?? (parent ? at(parent, owner) : aboveFile(scope));
  });

  function at(enclosure: Enclosure, item: Item | undefined): LintLevel | undefined {
    const inner = item?.kind === 'fn' && item.body !== undefined ? innerAttributes(item.tokens, item.body) : [];
    return setBy(enclosure.scope, [...(item ? outerAttributes(item) : []), ...inner]) ?? inside(enclosure);
  }
  return at;
}

export const overcaptureLevel = levelFinder('impl_trait_overcaptures', 'rust_2024_compatibility');
