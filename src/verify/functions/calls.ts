import { definitionsOf } from '../../resolve/macros/lookup.js';
import type { EnclosingContext } from '../../resolve/enclosure.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import { conditionOf, hasCfgWithin } from '../../syntax/items/attributes.js';
import { isMacroCall } from '../../syntax/items/navigation.js';
import { isOuterAttribute, type Item } from '../../syntax/items/outline.js';
import type { Source } from '../../syntax/source.js';
import { Kind, type Tokens } from '../../syntax/lex/tokens.js';
import { USE_FORMS } from '../../uses/forms.js';
import { usesOf } from '../../uses/function-uses.js';
import { occurrencesInArea } from '../../uses/occurrence-index.js';
import type { NameOccurrence } from '../../uses/occurrences.js';
import type { SearchArea } from '../../uses/search-area.js';

/**
 * A use of a function inside the body of `caller`, with no `cfg` in between: whenever `caller` is compiled, so is the
 * use.
 */
export interface CallInFunction {
  source: Source;
  offset: number;
  caller: Item;
}

/** Why a build may not check every caller of a function: a caller is in a doctest, or may be disabled by `cfg`. */
export type UncheckedCaller = 'doctest' | 'disabled';

/**
 * Whether a token's statement has a `#[cfg]` before the token. A `#[cfg]` on an earlier match arm or field counts too.
 */
function followsCfg(tokens: Tokens, token: number): boolean {
  let found = false;
  for (let at = tokens.group(token) + 1; at < token; at = tokens.next(at)) {
    if (tokens.kind(at) === Kind.Semicolon) found = false;
    else if (isOuterAttribute(tokens, at)) found ||= hasCfgWithin(tokens, at, at + 1);
  }
  return found;
}

/**
 * Whether code in a function body is the input of a macro, like `cfg_if!`, that may discard its input under some `cfg`.
 */
function mayBeDropped({ macros }: EnclosingContext, body: number): boolean {
  const isConditional = ({ item }: { item: Item }): boolean =>
    conditionOf(item) !== '' || hasCfgWithin(item.tokens, item.keyword, item.last);
  return macros.some(
    (frame) =>
      frame.kind === 'call' &&
      frame.name > body &&
      (/^cfg_/.test(frame.scope.source.tokens.name(frame.name)) ||
        definitionsOf(frame.scope, frame.name).some(isConditional)),
  );
}

function callAt({ source, token, enclosure }: NameOccurrence): CallInFunction | undefined {
  const { tokens } = source;
  for (
    let at = token, around: EnclosingContext | undefined = enclosure;
    around;
    at = around.group, around = around.parent
  ) {
    if (followsCfg(tokens, at)) return undefined;
    const { owner, group } = around;
    if (owner?.kind === 'fn' && owner.body === group)
      return mayBeDropped(enclosure, group) ? undefined : { source, offset: tokens.start(token), caller: owner };
  }
  return undefined;
}

/**
 * The uses of a function in the searched files. A use inside a `macro_rules!` definition counts at each call of that
 * macro.
 */
export function callsOf(fn: RpitFunction, area: SearchArea): CallInFunction[] | UncheckedCaller {
  const uses: NameOccurrence[] = [...usesOf(fn, area, USE_FORMS)];
  const macros = new Set<string>();
  const calls: CallInFunction[] = [];
  for (const use of uses) {
    const { source, token, enclosure } = use;
    if (enclosure.scope.crate.kind === 'doctest') return 'doctest';
    const rule = enclosure.macros.findLast((frame) => frame.kind === 'rule');
    const call = callAt(use);
    if (call) calls.push(call);
    else if (!rule || hasCfgWithin(source.tokens, rule.definition.keyword, token)) return 'disabled';
    if (!rule || call || macros.has(rule.definition.name)) continue;
    macros.add(rule.definition.name);
    const isCalled = (mention: NameOccurrence): boolean => isMacroCall(mention.source.tokens, mention.token);
    uses.push(...occurrencesInArea(area, rule.definition.name).filter(isCalled));
  }
  return calls;
}
