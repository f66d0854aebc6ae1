import { agreed, cached, memoize } from '../../support/collections.js';
import { fragmentsOf, type MacroRule, rulesOf } from '../../syntax/items/macro-rules.js';
import { isPrecededBy } from '../../syntax/items/neighbours.js';
import type { Item } from '../../syntax/items/outline.js';
import { Kind } from '../../syntax/lex/tokens.js';
import { DATA_MACROS } from '../members.js';
import { fileOf, type EnclosingContext, enclosureOf } from '../enclosure.js';
import type { Scope } from '../scope.js';
import type { MacroDefinition } from './definitions.js';
import { definitionsOf, isExpressionMacro } from './lookup.js';

/**
 * What a macro does with the items in its input.
 * - `passes`: it emits them unchanged where it is called, like `cfg_if!`.
 * - `data`: it does not compile them, like `quote!`.
 * - `unknown`: anything else.
 */
export type MacroInputHandling = 'passes' | 'data' | 'unknown';

const CFG_MACROS = new Set(['cfg_if', 'cfg_select', 'cfg_match']);

function treatmentAt(enclosure: EnclosingContext, { transcriber }: MacroRule): MacroInputHandling {
  if (enclosure.isData) return 'data';
  if (enclosure.container?.kind === 'impl' || enclosure.container?.kind === 'trait') return 'unknown';
  const calls = enclosure.macros.flatMap((frame) =>
    frame.kind === 'call' && frame.name > transcriber ? [treatmentOf(frame.scope, frame.name)] : [],
  );
  return calls.find((treatment) => treatment !== 'passes') ?? 'passes';
}

function treatmentsByRule({ item: { tokens }, file }: MacroDefinition, rule: MacroRule): MacroInputHandling[] {
  // A rule whose matcher has `fn` takes functions apart, and may rebuild them in any way.
  if (tokens.some(rule.matcher, tokens.closer(rule.matcher), (at) => tokens.is(at, 'fn'))) return ['unknown'];
  const fragments = fragmentsOf(tokens, rule);
  const treatments: MacroInputHandling[] = [];
  for (let at = rule.transcriber; at < tokens.closer(rule.transcriber); at++) {
    if (!['item', 'tt', 'block', 'stmt', 'expr'].includes(fragments.get(tokens.word(at)) ?? '')) continue;
    const enclosure = enclosureOf(file, at);
    const isInAttribute = (outer: EnclosingContext | undefined): boolean =>
      outer !== undefined &&
      outer.group > rule.transcriber &&
      (isPrecededBy(tokens, outer.group, Kind.Hash) || isInAttribute(outer.parent));
    if (!isInAttribute(enclosure)) treatments.push(treatmentAt(enclosure, rule));
  }
  return treatments;
}

const treatmentsByDefinition = new WeakMap<Item, MacroInputHandling>();
const treatmentsByName = memoize<Scope, Map<string, MacroInputHandling>>(() => new Map());

function treatmentBy(definition: MacroDefinition): MacroInputHandling {
  return cached(treatmentsByDefinition, definition.item, () => {
    // While its rules are examined, assume that a recursive call passes items on.
    treatmentsByDefinition.set(definition.item, 'passes');
    return agreed(
      rulesOf(definition.item).flatMap((rule) => treatmentsByRule(definition, rule)),
      'unknown',
    );
  });
}

export function treatmentOf(scope: Scope, token: number): MacroInputHandling {
  const name = scope.source.tokens.name(token);
  if (DATA_MACROS.has(name)) return 'data';
  if (CFG_MACROS.has(name) || isExpressionMacro(name)) return 'passes';
  return cached(treatmentsByName(fileOf(scope)), name, () =>
    agreed(definitionsOf(scope, token).map(treatmentBy), 'unknown'),
  );
}
