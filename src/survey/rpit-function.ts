import type { Place } from '../resolve/place.js';
import type { RuleName } from '../rules/rule.js';
import { FileError } from '../support/errors.js';
import { MAX_TYPE_DEPTH } from '../support/limits.js';
import type { Header } from '../syntax/ast.js';
import { hasCfgWithin } from '../syntax/attributes.js';
import { isTraitContainer, parseHeader } from '../syntax/header.js';
import type { Item } from '../syntax/outline.js';
import type { PlacedFunction } from '../uses/callee.js';
import type { Embedding } from './embedding.js';
import { fragmentNamed } from './macro-contents.js';
import type { OptOut } from './opt-out.js';
import type { PlacedSource } from './placed-source.js';

/** A function that returns `impl Trait`, with its headers parsed. */
export interface RpitFunction extends PlacedFunction {
  placed: PlacedSource;
  /** The header of its impl or trait. */
  outer: Header | undefined;
  isInTrait: boolean;
  /** The rules that the run asks for, before `optOuts`. */
  rules: ReadonlySet<RuleName>;
  optOuts: OptOut[];
  /** Why no patch can be trusted here, though the sites can be judged. */
  obstacle: string | undefined;
  /** Why only a build can tell whether a patch survives the macro that it is input to. */
  macroDoubt: string | undefined;
}

export const UNREADABLE = 'its signature could not be parsed';

function parsed(placed: PlacedSource, item: Item): Header | undefined {
  const header = parseHeader(item);
  if (header === 'too-deep')
    throw new FileError(
      placed.scope.source.path,
      `a type in \`${item.name || 'impl'}\` nests deeper than the limit of ${MAX_TYPE_DEPTH}`,
    );
  return header === 'malformed' ? undefined : header;
}

/** Why the generic parameters of a header cannot be listed. */
function parameterFault({ macros }: Place, { tokens }: Item, { generics }: Header): string | undefined {
  if (hasCfgWithin(tokens, tokens.at(generics.list.start), tokens.at(generics.list.end)))
    return 'a generic parameter is under `cfg`';
  const isOdd = generics.params.some(
    ({ name }) => name.startsWith('$') && fragmentNamed(macros, name)?.specifier !== 'ident',
  );
  return isOdd ? 'its generic parameters come from the input of a macro' : undefined;
}

function hasUnclosedAround({ group, parent, scope }: Place): boolean {
  return scope.source.tokens.unclosed.has(group) || (parent !== undefined && hasUnclosedAround(parent));
}

/** The function with its headers, or why they cannot be read. */
export function readRpitFunction(
  placed: PlacedSource,
  place: Place,
  item: Item,
  embedding: Embedding,
  { rules, optOuts }: Pick<RpitFunction, 'rules' | 'optOuts'>,
): RpitFunction | string {
  if (embedding.kind === 'unknown' && !embedding.isEnclosed) return embedding.reason;
  const container = place.container?.kind === 'macro-rules' ? undefined : place.container;
  const header = parsed(placed, item);
  const outer = container && parsed(placed, container);
  if (!header || (container && !outer)) {
    if (place.macros.length > 0) return 'a macro builds part of its signature or of its impl';
    return header ? 'the header of its impl could not be parsed' : UNREADABLE;
  }
  if (!container && embedding.kind !== 'in-trait' && header.arguments[0]?.name === 'self')
    return 'it is a method, but no impl was found around it';
  const obstacle =
    (hasUnclosedAround(place) ? 'a bracket around it is never closed' : undefined) ??
    parameterFault(place, item, header) ??
    (container && outer && parameterFault(place, container, outer));
  return {
    placed,
    item,
    place,
    header,
    container,
    outer,
    isInTrait: embedding.kind === 'in-trait' || isTraitContainer(container),
    rules,
    optOuts,
    obstacle,
    macroDoubt: embedding.kind === 'unknown' ? embedding.reason : undefined,
  };
}
