// Finds the functions that this run leaves unpatched, and that will therefore capture more on edition 2024, and finds
// their uses. `waiting.ts` then keeps their callers unpatched too.
import { moduleTreeOf } from '../resolve/module-tree.js';
import { resolvePath } from '../resolve/names.js';
import type { Scope } from '../resolve/scope.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { hasUseBound } from '../scan/scan.js';
import { lazy, unique } from '../support/collections.js';
import { outerAttributes } from '../syntax/items/attributes.js';
import { macroDefinitionsAround } from '../syntax/items/macro-names.js';
import { followsDot } from '../syntax/items/neighbours.js';
import type { Item } from '../syntax/items/outline.js';
import { pathEndingAt } from '../syntax/items/simple-path.js';
import { findCandidates } from '../syntax/signature/candidates.js';
import type { Source } from '../syntax/source.js';
import { soleCallee, typeOfImpl } from '../uses/callee.js';
import { calleeKeysOf } from '../uses/callee-keys.js';
import { formOf, USE_FORMS } from '../uses/forms.js';
import { FunctionUseIndex, usesOf } from '../uses/function-uses.js';
import { namesOf } from '../uses/macro-calls.js';
import { type PossibleFunctionNames, possibleNames } from '../uses/macro-made-names.js';
import { aliasesOf, filesOfSiblingCrates, type NameOccurrence, occurrencesIn } from '../uses/occurrences.js';
import { lookUpMethod } from '../uses/receiver-types.js';
import { filesThatCanUse } from '../uses/search-area.js';
import type { PlanContext } from './context.js';
import { type FunctionPatch, leavesRequiredChange } from './function-patch.js';

/** A place that uses, or may use, an unpatched function. */
export interface CalleeUse extends NameOccurrence {
  isCertain: boolean;
  /**
   * False if the receiver's declared type shows that this calls a different method. This test is costly, so run it
   * last.
   */
  mayReachCallee: () => boolean;
}

export interface UnpatchedCallee {
  /** Undefined if the function's signature could not be read, or is in a file that the run skips. */
  fn: RpitFunction | undefined;
  uses: () => CalleeUse[];
  /** The function's name and location, for messages. */
  label: string;
  /** `breaking` if `--allow-breaking` would patch it. */
  kind: 'breaking' | 'manual';
}

/** The code to search for uses of unpatched functions: that of the functions which are about to get a `use<..>`. */
export interface CodeOfCallers {
  files: Scope[];
  /** The functions, and the macros that they call. */
  items: Item[];
  contains(occurrence: NameOccurrence): boolean;
}

/** A token in the return type of a function whose signature was not parsed, which serves to identify that function. */
interface ReturnTypeToken {
  source: Source;
  token: number;
  /** The scope of the token's file. Undefined if the run skips that file. */
  scope?: Scope | undefined;
}

/** The `impl Trait` return types with no `use<..>` in the files that are compiled, but that the run skips. */
function inSkippedFiles({ selection }: PlanContext, { crate: { loader } }: Scope): ReturnTypeToken[] {
  return selection.skips
    .filter(({ reason, changesMeaning }) => changesMeaning && ['generated', 'excluded', 'vendored'].includes(reason))
    .flatMap(({ file }) => loader.source(file) ?? [])
    .flatMap((source) =>
      findCandidates(source.tokens).flatMap((candidate) => {
        const token = candidate.marks.find((mark) => source.tokens.is(mark, 'impl'));
        return token === undefined || hasUseBound(source.tokens, candidate) ? [] : [{ source, token }];
      }),
    );
}

function unreadableIn({ unreadable, optedOut = [], selection }: PlanContext): ReturnTypeToken[] {
  const scopes = lazy(() => new Map(selection.sources.map(({ scope }) => [scope.source, scope])));
  return [
    ...unreadable.map(({ scanned: { scope }, span }) => ({ source: scope.source, span, scope })),
    ...optedOut.flatMap(({ site }) => (site ? [{ ...site, scope: scopes().get(site.source) }] : [])),
  ].map(({ source, span, scope }) => ({ source, scope, token: source.tokens.at(span.start) }));
}

/** Whether a path such as `HashMap::get` goes through an item of the standard library. */
function isStdPath({ source, token, enclosure }: NameOccurrence): boolean {
  const path = pathEndingAt(source.tokens, token);
  if (!path || path.names.length < 2) return false;
  return resolvePath(enclosure.scope, { ...path, names: path.names.slice(0, -1) }).every(({ kind }) => kind === 'std');
}

/**
 * Whether a word names a type. In `getter!(Cache, len)` either word might be the name of the generated function, and
 * this rules out `Cache`.
 */
function isTypeName({ source: { tokens }, token, enclosure }: NameOccurrence): boolean {
  const path = followsDot(tokens, token) ? undefined : pathEndingAt(tokens, token);
  const found = path ? resolvePath(enclosure.scope, path) : [];
  return (
    found.length > 0 && found.every((one) => one.kind === 'item' && ['adt', 'trait', 'alias'].includes(one.item.kind))
  );
}

/**
 * Whether a use may call the inherent method whose return type contains `token`. `owner` is the type of that method's
 * impl, if it is known.
 */
function mayReach(use: NameOccurrence, { source, token }: ReturnTypeToken, owner: Item | undefined): boolean {
  const lookup = lookUpMethod(use);
  if (!lookup) return true;
  const { item } = lookup.method ?? {};
  if (item?.tokens === source.tokens && item.first <= token && token <= item.last) return true;
  // If the lookup ended at a different method of this name, the last type cannot also have the callee.
  const candidates = item ? lookup.types.slice(0, -1) : lookup.types;
  return owner ? candidates.includes(owner) : candidates.length > 0;
}

export class UnpatchedCalleeFinder {
  private readonly siblingFiles = lazy(() =>
    unique(unique(this.callers().files.map(({ crate }) => crate)).flatMap(filesOfSiblingCrates)),
  );
  private readonly words = lazy(() =>
    unique(this.callers().items.flatMap(({ tokens, first, last }) => [...tokens.names(first, last)])),
  );

  /**
   * Indexes each method call by the types that its receiver can have. Otherwise each of a thousand methods named `get`
   * would have to examine every `.get(..)`.
   */
  private readonly usesByReceiver = new FunctionUseIndex((use) => {
    if (!this.callers().contains(use)) return [];
    const lookup = lookUpMethod(use);
    return lookup ? ['unsure', ...unique(lookup.types)] : calleeKeysOf(use);
  });

  constructor(
    private readonly callers: () => CodeOfCallers,
    private readonly context: PlanContext,
  ) {}

  /**
   * Every function that the run leaves unpatched: those among `patches`, and those that could not be planned at all.
   */
  all(patches: readonly FunctionPatch[]): UnpatchedCallee[] {
    const { context } = this;
    const [anyPatch] = patches;
    const unreadable = [
      ...unreadableIn(context),
      ...(anyPatch ? inSkippedFiles(context, anyPatch.fn.enclosure.scope) : []),
    ];
    return [...this.among(patches), ...unreadable.map((result) => this.unreadable(result))];
  }

  among(patches: readonly FunctionPatch[]): UnpatchedCallee[] {
    return patches.filter(leavesRequiredChange).map((patch) => this.readable(patch));
  }

  private readable({ fn, kind }: FunctionPatch): UnpatchedCallee {
    const { item, enclosure, header, isInTrait } = fn;
    const { scope } = enclosure;
    const result = { source: scope.source, token: item.tokens.at(header.type?.start ?? 0), scope };
    const uses = (): CalleeUse[] => {
      const owner = typeOfImpl(enclosure);
      const found = [...usesOf(fn, filesThatCanUse(fn), USE_FORMS, isInTrait ? undefined : this.usesByReceiver)].map(
        (use) => ({
          ...use,
          mayReachCallee: (): boolean => use.isCertain || isInTrait || mayReach(use, result, owner),
        }),
      );
      if (!item.name.startsWith('$')) return found;
      // `usesOf` knows only the names that are given to the macro directly, and in its own package.
      const known = namesOf(fn);
      const names = this.namesOf(result).names.filter((name) => !known.includes(name));
      return [...found, ...this.usesByName(names, result, owner)];
    };
    const label = this.label(item.name, scope.source, item.keyword);
    return { fn, uses, label, kind: kind === 'breaking' ? kind : 'manual' };
  }

  private unreadable(result: ReturnTypeToken): UnpatchedCallee {
    const { written, names, isPastedName } = this.namesOf(result);
    return {
      fn: undefined,
      uses: () => this.usesByName(isPastedName ? this.words().filter(isPastedName) : names, result, undefined),
      label: this.label(written, result.source, result.token),
      kind: 'manual',
    };
  }

  private label(name: string, source: Source, token: number): string {
    return `\`${name}\` (${this.context.show(source, source.tokens.start(token))})`;
  }

  private namesOf({ source, token, scope }: ReturnTypeToken): PossibleFunctionNames {
    return possibleNames(source, token, () => {
      const attributes = macroDefinitionsAround(source.tokens, token).flatMap((macro) => outerAttributes(macro));
      const isExported = attributes.some(({ name }) => name === 'macro_export');
      const dependents = scope && isExported ? scope.crate.loader.dependents(scope.crate) : [];
      return [
        ...(scope ? filesOfSiblingCrates(scope.crate) : this.siblingFiles()),
        ...dependents.flatMap((crate) => moduleTreeOf(crate).files),
      ].map((file) => file.source);
    });
  }

  private usesByName(names: readonly string[], result: ReturnTypeToken, owner: Item | undefined): CalleeUse[] {
    const isOfOtherFunction = (use: NameOccurrence): boolean =>
      (soleCallee(use)?.tokens ?? result.source.tokens) !== result.source.tokens || isStdPath(use) || isTypeName(use);
    return names
      .flatMap((name) => aliasesOf(this.siblingFiles(), name))
      .flatMap((name) => occurrencesIn(this.callers().files, name))
      .filter((use) => formOf(use) !== undefined && !isOfOtherFunction(use))
      .map((use) => ({ ...use, isCertain: false, mayReachCallee: () => mayReach(use, result, owner) }));
  }
}
