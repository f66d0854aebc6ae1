import { fileOf, type Place, placeOf } from '../resolve/place.js';
import type { Scope } from '../resolve/scope.js';
import { RULE_NAMES } from '../rules/index.js';
import type { RuleName } from '../rules/rule.js';
import { argumentsOf, type Attribute, innerAttributes, outerAttributes } from '../syntax/attributes.js';
import type { Item } from '../syntax/outline.js';
import type { Source } from '../syntax/source.js';
import { memoize } from '../workspace/collections.js';
import { FileError, unknownName } from '../workspace/errors.js';
import { lintLevel } from '../workspace/settings.js';
import type { Unit } from './units.js';

const LINTS = ['impl_trait_overcaptures', 'rust_2024_compatibility'];
const LEVELS: Record<string, boolean | undefined> = {
  allow: true,
  expect: true,
  warn: false,
  deny: false,
  forbid: false,
};

/** Whether the last of some attributes to speak of rustc's lint turns it off. */
function allowedBy(attributes: readonly Attribute[]): boolean | undefined {
  const last = attributes.findLast(
    (attribute) => Object.hasOwn(LEVELS, attribute.name) && LINTS.some((lint) => argumentsOf(attribute).has(lint)),
  );
  return last && LEVELS[last.name];
}

function isAllowedAboveFile({ parent, declaration, crate: { pkg } }: Scope): boolean {
  if (parent && declaration) return isAllowed(placeOf(fileOf(parent), declaration.keyword), declaration);
  const level = pkg && LINTS.map((lint) => lintLevel(pkg, lint)).find(Boolean);
  return level === 'allow';
}

const isAllowedIn = memoize((place: Place): boolean => {
  const { scope, group, parent, owner } = place;
  return (
    allowedBy(innerAttributes(scope.source.tokens, group)) ??
    (parent ? isAllowed(parent, owner) : isAllowedAboveFile(scope))
  );
});

/** Whether the nearest attribute on or around an item allows `impl_trait_overcaptures`. */
function isAllowed(place: Place, item: Item | undefined): boolean {
  const inner = item?.kind === 'fn' && item.body !== undefined ? innerAttributes(item.tokens, item.body) : [];
  return allowedBy([...(item ? outerAttributes(item) : []), ...inner]) ?? isAllowedIn(place);
}

/** The rules that `// rpit-migrate: ignore` comments above an item name; all of them where a comment names none. */
function ignoredAbove({ path, code, tokens }: Source, { first, keyword }: Item): string[] {
  const from = first > 0 ? tokens.end(first - 1) : 0;
  return tokens.comments(from, tokens.start(keyword)).flatMap(({ start, end }): readonly string[] => {
    const directive = /^\/[/*]\s*rpit-migrate:\s*(.*?)\s*(?: --.*|\*\/)?$/.exec(
      code.slice(start, Math.min(end, start + 1024)),
    )?.[1];
    const isTrailing = first > 0 && tokens.group(first) !== first - 1 && !code.slice(from, start).includes('\n');
    if (directive === undefined || (isTrailing && code.startsWith('//', start))) return [];
    const [command = '', ...rules] = directive.split(/[\s,()[\]:=]+/).filter(Boolean);
    const unknown = rules.find((rule) => !RULE_NAMES.some((name) => name === rule));
    const fault =
      command !== 'ignore'
        ? unknownName('directive', command, ['ignore'])
        : unknown && unknownName('rule', unknown, RULE_NAMES);
    if (fault) throw new FileError(path, `in the comment "rpit-migrate: ${directive}": ${fault}`);
    return rules.length > 0 ? rules : RULE_NAMES;
  });
}

/** The rules that comments turn off for an item, above it or above one around it. */
function ignoredRules(place: Place | undefined, item: Item | undefined): string[] {
  if (!place) return [];
  return [...(item ? ignoredAbove(place.scope.source, item) : []), ...ignoredRules(place.parent, place.owner)];
}

/** The rules that apply to an item, after every way of opting out. A doctest follows the module that holds it. */
export function rulesInForce({ rules, scope, host }: Unit, place: Place, item: Item | undefined): Set<RuleName> {
  const ignored = ignoredRules(place, item);
  const isOptedOut = isAllowed(place, item) || (host !== scope && isAllowed(placeOf(host, 0), undefined));
  return new Set(isOptedOut ? [] : [...rules].filter((rule) => !ignored.includes(rule)));
}
