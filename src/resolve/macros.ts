import { outerAttributes } from '../syntax/attributes.js';
import { pathEndingAt } from '../syntax/imports.js';
import { fragmentsOf, isMacroCall, macroCallsIn, type MacroRule, rulesOf } from '../syntax/macro-rules.js';
import { type Item, itemAt } from '../syntax/outline.js';
import { Kind } from '../syntax/tokens.js';
import { cached, memoize } from '../workspace/collections.js';
import { definitionsIn, type MacroDefinition, nearbyDefinitions } from './macro-definitions.js';
import { moduleTreeOf } from './module-tree.js';
import { declaredIn, resolvePath } from './names.js';
import { fileOf, isEnclosedAfter, type Place, placeOf } from './place.js';
import { filesAround, mayBeUsedUnseen, type Occurrence, occurrencesIn } from './references.js';
import { type Crate, DATA_MACROS, moduleOf, type Scope } from './scope.js';

/** What a macro does with the items in its input: emits them where it stands, reads them as data, or something else. */
export type Treatment = 'passes' | 'data' | 'unknown';

const PASSING = new Set(['cfg_if', 'cfg_select', 'cfg_match']);
/** Macros of the standard library that take expressions, in whose blocks a function is an ordinary one. */
const EXPRESSION_MACROS =
  /^(vec|dbg|matches|thread_local|format(_args)?|e?print(ln)?|write(ln)?|panic|todo|unreachable|unimplemented|(debug_)?assert(_eq|_ne)?)$/;

/** The other crates that a macro may come from: by its path, by an import, or by `#[macro_use] extern crate`. */
function providersOf(scope: Scope, token: number): Crate[] {
  const { tokens } = scope.source;
  const written = pathEndingAt(tokens, token)?.names ?? [];
  const imports = declaredIn(moduleOf(scope));
  const paths =
    written.length > 1
      ? [written]
      : [...(imports.get(tokens.name(token)) ?? []), ...(imports.get('*') ?? [])].flatMap(({ scoped }) =>
          scoped ? [scoped.import.path.names] : [],
        );
  const externs = [...declaredIn(scope.crate.root).values()].flat().filter(({ item }) => item.kind === 'extern-crate');
  return [...paths.map((names) => names.slice(0, 1)), ...externs.map(({ item }) => [item.name])]
    .flatMap((names) => resolvePath(scope, { isGlobal: false, names }))
    .flatMap((found) => (found.kind === 'module' && found.scope.crate !== scope.crate ? [found.scope.crate] : []));
}

/** Every `macro_rules!` that the call named at `token` may mean. */
export function definitionsOf(scope: Scope, token: number): MacroDefinition[] {
  const name = scope.source.tokens.name(token);
  const searches = [
    (): MacroDefinition[] => nearbyDefinitions(scope, name),
    (): MacroDefinition[] => definitionsIn(moduleTreeOf(scope.crate).files, name),
    (): MacroDefinition[] =>
      definitionsIn(
        providersOf(scope, token).flatMap((crate) => moduleTreeOf(crate).files),
        name,
      ),
  ];
  for (const search of searches) {
    const found = search();
    if (found.length > 0) return found;
  }
  return [];
}

/** Whether a macro takes expressions and uses them as they are, as those of the standard library do. */
export function isExpressionMacro(name: string): boolean {
  return EXPRESSION_MACROS.test(name);
}

/** The innermost macro call around a token that may do anything with it. One of items only passes them on. */
export function receivingCall({
  source: { tokens },
  token,
  place,
}: Occurrence): { scope: Scope; name: number } | undefined {
  const isInItem = ![undefined, 'macro-call', 'repetition'].includes(itemAt(tokens, token)?.kind);
  const isReceiver = (name: number): boolean =>
    !isExpressionMacro(tokens.name(name)) && !isInItem && !isEnclosedAfter(place, name);
  return place.macros.filter((frame) => frame.kind === 'call').findLast(({ name }) => isReceiver(name));
}

/** The definitions of the macros that an item calls, and of those that they call. */
export function macrosUsedBy(scope: Scope, item: Item): Item[] {
  const reached = new Map([[item, scope]]);
  for (const [{ tokens, keyword, last }, from] of reached) {
    const calls = new Map(macroCallsIn(tokens, keyword, last).map((call) => [tokens.name(call), call]));
    for (const [name, call] of calls) {
      for (const definition of EXPRESSION_MACROS.test(name) ? [] : definitionsOf(from, call))
        reached.set(definition.item, definition.file);
    }
  }
  return [...reached.keys()].slice(1);
}

function combined(treatments: Treatment[]): Treatment {
  const [first = 'unknown'] = treatments;
  return treatments.every((treatment) => treatment === first) ? first : 'unknown';
}

function treatmentAt(place: Place, { transcriber }: MacroRule): Treatment {
  if (place.isData) return 'data';
  if (place.container?.kind === 'impl' || place.container?.kind === 'trait') return 'unknown';
  const calls = place.macros.flatMap((frame) =>
    frame.kind === 'call' && frame.name > transcriber ? [treatmentOf(frame.scope, frame.name)] : [],
  );
  return calls.find((treatment) => treatment !== 'passes') ?? 'passes';
}

function treatmentsByRule({ item: { tokens }, file }: MacroDefinition, rule: MacroRule): Treatment[] {
  // A rule that matches on `fn` takes functions apart.
  if (tokens.some(rule.matcher, tokens.closer(rule.matcher), (at) => tokens.is(at, 'fn'))) return ['unknown'];
  const fragments = fragmentsOf(tokens, rule);
  const treatments: Treatment[] = [];
  for (let at = rule.transcriber; at < tokens.closer(rule.transcriber); at++) {
    if (!['item', 'tt', 'block', 'stmt', 'expr'].includes(fragments.get(tokens.word(at)) ?? '')) continue;
    const place = placeOf(file, at);
    const isInAttribute = (outer: Place | undefined): boolean =>
      outer !== undefined &&
      outer.group > rule.transcriber &&
      (tokens.kind(outer.group - 1) === Kind.Hash || isInAttribute(outer.parent));
    if (!isInAttribute(place)) treatments.push(treatmentAt(place, rule));
  }
  return treatments;
}

const treatmentsByDefinition = new WeakMap<Item, Treatment>();
const treatmentsByName = memoize<Scope, Map<string, Treatment>>(() => new Map());

function treatmentBy(definition: MacroDefinition): Treatment {
  return cached(treatmentsByDefinition, definition.item, () => {
    // A macro that calls itself passes items on if its other rules do.
    treatmentsByDefinition.set(definition.item, 'passes');
    return combined(rulesOf(definition.item).flatMap((rule) => treatmentsByRule(definition, rule)));
  });
}

export function treatmentOf(scope: Scope, token: number): Treatment {
  const name = scope.source.tokens.name(token);
  if (DATA_MACROS.has(name)) return 'data';
  if (PASSING.has(name) || EXPRESSION_MACROS.test(name)) return 'passes';
  return cached(treatmentsByName(fileOf(scope)), name, () => combined(definitionsOf(scope, token).map(treatmentBy)));
}

/** The calls of a macro, and whether there may be others out of sight. */
export interface Callers {
  calls: Occurrence[];
  isOpen: boolean;
}

const callersByDefinition = new WeakMap<Item, Callers>();

export function callersOf(scope: Scope, definition: Item): Callers {
  return cached(callersByDefinition, definition, () => {
    const { crate } = scope;
    const mentions = occurrencesIn(filesAround(crate), definition.name);
    const isCall = ({ source, token }: Occurrence): boolean => isMacroCall(source.tokens, token);
    // Renamed by an import, or handed to another macro, it is called under some other name.
    const isRenamed = mentions.some(
      (mention) => mention.source.tokens.is(mention.token + 1, 'as') || (!isCall(mention) && receivingCall(mention)),
    );
    const isExported = outerAttributes(definition).some(({ name }) => name === 'macro_export');
    return {
      calls: mentions.filter(isCall),
      isOpen:
        isExported ||
        isRenamed ||
        crate.kind === 'fragment' ||
        definition.name.startsWith('$') ||
        mayBeUsedUnseen(crate, definition.name),
    };
  });
}
