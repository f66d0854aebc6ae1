import { treatmentOf } from '../resolve/macros/treatment.js';
import { isEnclosedAfter, type EnclosingContext } from '../resolve/enclosure.js';
import type { Scope } from '../resolve/scope.js';
import { isTraitContainer } from '../syntax/signature/header.js';
import type { Item } from '../syntax/items/outline.js';
import { callsOfMacro } from '../uses/macro-calls.js';

/**
 * Where a function ends up once the macros around it are expanded: as ordinary code (`plain`), in a trait or trait impl
 * (`in-trait`), or not as code at all, as in `stringify!` (`data`).
 */
export type MacroContext =
  | { kind: 'plain' | 'data' | 'in-trait' }
  /**
   * We cannot tell. `isEnclosed` means that we still see every generic parameter in scope, as the macro's input holds
   * the enclosing item too.
   */
  | { kind: 'unknown'; reason: string; isEnclosed: boolean };

/** The context of a function at the top level of a macro's body, which depends on where the macro is called. */
function contextOfCallers(scope: Scope, definition: Item, visited: readonly Item[]): MacroContext {
  const { calls, mayHaveMore } = callsOfMacro(scope, definition);
  const kinds = new Set(
    calls.flatMap(({ enclosure }) => {
      if (enclosure.container && [definition, ...visited].includes(enclosure.container)) return [];
      const { kind } = macroContextOf(enclosure, [definition, ...visited]);
      return kind === 'plain' && enclosure.container?.kind === 'impl' ? 'unknown' : kind;
    }),
  );
  const [only] = kinds;
  if (!mayHaveMore && kinds.size === 1 && only && only !== 'unknown') return { kind: only };
  return {
    kind: 'unknown',
    isEnclosed: false,
    reason: `its generic parameters depend on where \`${definition.name}!\` is called`,
  };
}

export function macroContextOf(enclosure: EnclosingContext, visited: readonly Item[] = []): MacroContext {
  if (enclosure.isData) return { kind: 'data' };
  const calls = enclosure.macros
    .filter((frame) => frame.kind === 'call')
    .map((frame) => ({ ...frame, treatment: treatmentOf(frame.scope, frame.name) }));
  if (calls.some(({ treatment }) => treatment === 'data')) return { kind: 'data' };
  if (enclosure.scope.source.doctest?.isPartial)
    return {
      kind: 'unknown',
      reason: 'part of its doctest comes from a macro or from another file',
      isEnclosed: false,
    };
  const unknown = calls.findLast(({ treatment }) => treatment === 'unknown');
  if (unknown) {
    const reason = `it is input to \`${unknown.scope.source.tokens.name(unknown.name)}!\`, which may change it or its scope`;
    return { kind: 'unknown', reason, isEnclosed: isEnclosedAfter(enclosure, unknown.name) };
  }
  if (enclosure.container?.kind === 'macro-rules')
    return contextOfCallers(enclosure.scope, enclosure.container, visited);
  return { kind: isTraitContainer(enclosure.container) ? 'in-trait' : 'plain' };
}
