import { fileOf, type Place, placeOf } from '../resolve/place.js';
import type { Scope } from '../resolve/scope.js';
import { memoize } from '../support/collections.js';
import {
  argumentsOf,
  type Attribute,
  innerAttributes,
  outerAttributes,
  statementAttributes,
} from '../syntax/attributes.js';
import type { Item } from '../syntax/outline.js';
import { lintLevel } from '../workspace/settings.js';

const LEVELS = ['allow', 'expect', 'warn', 'deny', 'forbid'];

/** Finds the level that the nearest attribute, or else the manifest, gives any of some lints of rustc. */
export function levelFinder(lints: readonly string[]): (place: Place, item: Item | undefined) => string | undefined {
  const setBy = (attributes: readonly Attribute[]): string | undefined =>
    attributes.findLast(
      (attribute) => LEVELS.includes(attribute.name) && lints.some((lint) => argumentsOf(attribute).has(lint)),
    )?.name;

  const aboveFile = ({ parent, declaration, crate: { pkg } }: Scope): string | undefined =>
    parent && declaration
      ? at(placeOf(fileOf(parent), declaration.keyword), declaration)
      : pkg && lints.map((lint) => lintLevel(pkg, lint)).find(Boolean);

  const inside = memoize(({ scope, group, parent, owner }: Place): string | undefined => {
    const { tokens } = scope.source;
    const own = [...(parent && !owner ? statementAttributes(tokens, group) : []), ...innerAttributes(tokens, group)];
    return setBy(own) ?? (parent ? at(parent, owner) : aboveFile(scope));
  });

  function at(place: Place, item: Item | undefined): string | undefined {
    const inner = item?.kind === 'fn' && item.body !== undefined ? innerAttributes(item.tokens, item.body) : [];
    return setBy([...(item ? outerAttributes(item) : []), ...inner]) ?? inside(place);
  }
  return at;
}
