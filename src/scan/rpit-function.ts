import type { EnclosingContext } from '../resolve/enclosure.js';
import type { CaptureRuleName } from '../rules/captures/rule.js';
import { FileError } from '../support/errors.js';
import { MAX_TYPE_DEPTH } from '../support/limits.js';
import type { Header } from '../syntax/signature/ast.js';
import { hasCfgWithin } from '../syntax/items/attributes.js';
import { isTraitContainer, parseHeader } from '../syntax/signature/header.js';
import type { Item } from '../syntax/items/outline.js';
import type { DeclaredFunction } from '../uses/declared-function.js';
import type { MacroContext } from './macro-context.js';
import { fragmentNamed } from './macro-contents.js';
import type { OptOut } from './opt-out.js';
import type { ScannedSource } from './scanned-source.js';

/** A function that returns `impl Trait`, with its parsed signature. */
export interface RpitFunction extends DeclaredFunction {
  scanned: ScannedSource;
  /** The header of the `impl` or `trait` that contains the function. */
  outer: Header | undefined;
  isInTrait: boolean;
  /** The capture rules that the run selects. `optOuts` may turn some of them off for this function. */
  rules: ReadonlySet<CaptureRuleName>;
  optOuts: OptOut[];
  /** Why we cannot safely patch this function, although we can still tell what it captures. */
  obstacle: string | undefined;
  /**
   * Set if the function is the input of a macro that we do not understand, so only a build can check a patch. The text
   * says why.
   */
  unknownMacro: string | undefined;
}

export const UNREADABLE = 'its signature could not be parsed';

function parsed(scanned: ScannedSource, item: Item): Header | undefined {
  const header = parseHeader(item);
  if (header === 'too-deep')
    throw new FileError(
      scanned.scope.source.path,
      `a type in \`${item.name || 'impl'}\` nests deeper than the limit of ${MAX_TYPE_DEPTH}`,
    );
  return header === 'malformed' ? undefined : header;
}

/** Why we cannot name a header's generic parameters in a `use<..>` bound. Undefined if we can. */
function obstacleInGenerics({ macros }: EnclosingContext, { tokens }: Item, { generics }: Header): string | undefined {
  if (hasCfgWithin(tokens, tokens.at(generics.list.start), tokens.at(generics.list.end)))
    return 'a generic parameter is under `cfg`';
  const isOdd = generics.params.some(
    ({ name }) => name.startsWith('$') && fragmentNamed(macros, name)?.specifier !== 'ident',
  );
  return isOdd ? 'its generic parameters come from the input of a macro' : undefined;
}

function hasUnclosedAround({ group, parent, scope }: EnclosingContext): boolean {
  return scope.source.tokens.unclosed.has(group) || (parent !== undefined && hasUnclosedAround(parent));
}

/**
 * Parses a function's signature and the header of its `impl` or `trait`. On failure, returns the reason as a string.
 */
export function readRpitFunction(
  scanned: ScannedSource,
  enclosure: EnclosingContext,
  item: Item,
  macroContext: MacroContext,
  { rules, optOuts }: Pick<RpitFunction, 'rules' | 'optOuts'>,
): RpitFunction | string {
  if (macroContext.kind === 'unknown' && !macroContext.isEnclosed) return macroContext.reason;
  const container = enclosure.container?.kind === 'macro-rules' ? undefined : enclosure.container;
  const header = parsed(scanned, item);
  const outer = container && parsed(scanned, container);
  if (!header || (container && !outer)) {
    if (enclosure.macros.length > 0) return 'a macro builds part of its signature or of its impl';
    return header ? 'the header of its impl could not be parsed' : UNREADABLE;
  }
  if (!container && macroContext.kind !== 'in-trait' && header.arguments[0]?.name === 'self')
    return 'it is a method, but no impl was found around it';
  const obstacle =
    (hasUnclosedAround(enclosure) ? 'a bracket around it is never closed' : undefined) ??
    obstacleInGenerics(enclosure, item, header) ??
    (container && outer && obstacleInGenerics(enclosure, container, outer));
  return {
    scanned,
    item,
    enclosure,
    header,
    container,
    outer,
    isInTrait: macroContext.kind === 'in-trait' || isTraitContainer(container),
    rules,
    optOuts,
    obstacle,
    unknownMacro: macroContext.kind === 'unknown' ? macroContext.reason : undefined,
  };
}
