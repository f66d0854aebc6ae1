import { conditionsAround } from '../../resolve/conditions.js';
import { enclosureOf, fileOf } from '../../resolve/enclosure.js';
import { definitionsOf } from '../../resolve/macros/lookup.js';
import type { UnreadableSite } from '../../scan/scan.js';
import type { FileSpan } from '../../scratch/diagnostic.js';
import { hasCfgWithin } from '../../syntax/items/attributes.js';
import { endOfMacroCall } from '../../syntax/items/navigation.js';
import { itemAt } from '../../syntax/items/outline.js';
import { callsOfMacro, isAlwaysExpanded } from '../../uses/macro-calls.js';

/**
 * The spans of the definition and the calls of the macro that contains an `impl Trait`. Undefined unless we are sure
 * that every build expands every call in full, whatever the `cfg`.
 */
export function expansionsOf({ scanned: { scope, host }, span }: UnreadableSite): FileSpan[] | undefined {
  const enclosure = enclosureOf(scope, scope.source.tokens.at(span.start));
  const [frame, other] = enclosure.macros;
  if (!frame || other || scope !== host || scope.crate.kind !== 'library' || scope.crate.edition === 2024)
    return undefined;
  const [definitions, calls] =
    frame.kind === 'rule'
      ? [[{ item: frame.definition, file: frame.scope }], callsOfMacro(frame.scope, frame.definition).calls]
      : [
          definitionsOf(frame.scope, frame.name),
          [{ source: scope.source, token: frame.name, enclosure: enclosureOf(fileOf(scope), frame.name) }],
        ];
  const isCertain =
    definitions.length === 1 &&
    isAlwaysExpanded(enclosure) &&
    definitions.every(({ item }) => !hasCfgWithin(item.tokens, item.first, item.last)) &&
    calls.every(
      ({ source: { tokens }, token, enclosure: at }) =>
        at.macros.length === 0 &&
        conditionsAround(at, itemAt(tokens, token)).length === 0 &&
        !hasCfgWithin(tokens, token, endOfMacroCall(tokens, token)),
    );
  if (!isCertain) return undefined;
  return [
    ...definitions.map(({ item, file }) => ({ file: file.source.path, ...item.tokens.span(item.keyword, item.last) })),
    ...calls.map(({ source: { path, tokens }, token }) => ({
      file: path,
      ...tokens.span(token, endOfMacroCall(tokens, token)),
    })),
  ];
}
