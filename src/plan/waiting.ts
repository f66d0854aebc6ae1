// A function that calls an unpatched one may have to stay unpatched too:
//
//     fn ids(&self) -> impl Iterator { .. }                  // unpatched, so on 2024 it captures `&self`
//     fn evens(&self) -> impl Iterator + use<> { self.ids() } // on 2024, error E0700
//
// A call is recognised by the compiler's answer where there is one, and else by its name and its receiver's declared type.
import { type EnclosingContext, fileOf } from '../resolve/enclosure.js';
import { macrosUsedBy } from '../resolve/macros/lookup.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { append, compareText, groupBy, lazy, memoize, unique } from '../support/collections.js';
import type { Item } from '../syntax/items/outline.js';
import { callsOfMacro, isAlwaysExpanded, macroCallReceiving } from '../uses/macro-calls.js';
import type { Occurrence } from '../uses/occurrences.js';
import type { CompilerFacts, FileOffset } from './compiler-facts.js';
import type { PlanContext } from './context.js';
import { changesMade, type FunctionPatch } from './function-patch.js';
import { CalleeFinder, type CalleeUse, type CallerCode, type UnpatchedCallee } from './unpatched-callees.js';

/** Why a function cannot get its `use<..>` yet. */
export interface Wait {
  kind: UnpatchedCallee['kind'];
  reason: string;
}

type FactsByFunction = ReadonlyMap<RpitFunction, CompilerFacts>;

/** A function's own text, and that of the macros that it calls. */
const codeOf = memoize((fn: RpitFunction): Item[] => [fn.item, ...macrosUsedBy(fn.enclosure.scope, fn.item)]);

/** The macros that define a function and can put their input into its body, which may be the name of a callee. */
function macrosFilling({ item, enclosure }: RpitFunction): { definition: Item; scope: EnclosingContext['scope'] }[] {
  const rules = enclosure.macros.filter((frame) => frame.kind === 'rule');
  const hasFragment = (): boolean =>
    [...item.tokens.names(item.body ?? item.last, item.last)].some((word) => word.startsWith('$') && word !== '$crate');
  return rules.length > 0 && hasFragment() ? rules : [];
}

/** Some functions, indexed by the code that becomes a part of their bodies. */
class Callers implements CallerCode {
  readonly files;
  readonly items;
  private readonly byCode = new Map<Item, RpitFunction[]>();
  private readonly byDefiningMacro = new Map<string, RpitFunction[]>();
  private readonly byFile;

  constructor(functions: readonly RpitFunction[]) {
    const files = functions.map(({ enclosure }) => fileOf(enclosure.scope));
    for (const fn of functions) {
      for (const item of codeOf(fn)) append(this.byCode, item, fn);
      for (const { definition, scope } of macrosFilling(fn)) {
        append(this.byDefiningMacro, definition.name, fn);
        files.push(...callsOfMacro(scope, definition).calls.map(({ enclosure }) => fileOf(enclosure.scope)));
      }
    }
    this.files = unique(files);
    this.items = [...this.byCode.keys()];
    this.byFile = groupBy(functions, ({ enclosure }) => enclosure.scope.source.path);
  }

  contains(use: Occurrence): boolean {
    return this.containing(use).length > 0;
  }

  /** The functions whose bodies may contain a use. */
  containing(use: Occurrence): RpitFunction[] {
    const call = macroCallReceiving(use);
    const found = [...((call && this.byDefiningMacro.get(use.source.tokens.name(call.name))) ?? [])];
    for (let enclosure: EnclosingContext | undefined = use.enclosure; enclosure; enclosure = enclosure.parent)
      found.push(...((enclosure.owner && this.byCode.get(enclosure.owner)) ?? []));
    return found;
  }

  /** The functions whose own text has a place that the compiler reported. */
  at({ file, offset }: FileOffset): RpitFunction[] {
    return (this.byFile.get(file) ?? []).filter(({ item: { tokens, first, last }, enclosure }) => {
      const inSource = offset - enclosure.scope.source.offset;
      return tokens.start(first) <= inSource && inSource < tokens.end(last);
    });
  }
}

/** Whether a build has surely compiled a use, so that the compiler would have reported it if it were a use of the callee. */
function wasCompiled(use: CalleeUse, caller: RpitFunction, facts: FactsByFunction): boolean {
  const { tokens, keyword, last } = caller.item;
  return (
    (facts.get(caller)?.isChecked ?? false) &&
    // The compiler may report a use in a macro at the macro's definition, at its call, or in another crate.
    use.enclosure.macros.every(({ kind }) => kind === 'call') &&
    !macroCallReceiving(use) &&
    isAlwaysExpanded(caller.enclosure) &&
    ![...tokens.names(keyword, last)].some((word) => word.startsWith('cfg'))
  );
}

/** The functions that call a callee, or may. */
function callersOf(callee: UnpatchedCallee, callers: Callers, facts: FactsByFunction): RpitFunction[] {
  const reported = callee.fn && facts.get(callee.fn)?.uses;
  const byText = callee.uses().flatMap((use) => {
    const found = callers.containing(use).filter((fn) => !reported || use.isCertain || !wasCompiled(use, fn, facts));
    return found.length > 0 && use.mayReachCallee() ? found : [];
  });
  return [...(reported ?? []).flatMap((place) => callers.at(place)), ...byText];
}

/** Whether a patch writes a `use<..>` that leaves a lifetime out, with no build on edition 2024 to judge it. */
function mayHaveToWait(patch: FunctionPatch, facts: CompilerFacts | undefined): boolean {
  const isJudgedByBuild = facts && (facts.skipsWaiting || patch.fn.enclosure.scope.crate.edition >= 2024);
  return (
    !isJudgedByBuild &&
    changesMade(patch).some(({ site, useBound }) => useBound && useBound.length < site.inScope.length)
  );
}

/**
 * Finds the functions whose patches must wait for a callee, and tells whether there were any.
 *
 * @param replan plans the waiting functions again and returns the new patches. Their callers may have to wait in turn.
 */
export function holdBackCallers(
  patches: readonly FunctionPatch[],
  context: PlanContext,
  facts: FactsByFunction,
  replan: (waiting: ReadonlyMap<RpitFunction, Wait>) => FunctionPatch[],
): boolean {
  const functions = patches.filter((patch) => mayHaveToWait(patch, facts.get(patch.fn))).map(({ fn }) => fn);
  const callers = lazy(() => new Callers(functions));
  const finder = new CalleeFinder(callers, context);
  const heldBack = new Set<RpitFunction>();
  for (let callees = functions.length > 0 ? finder.all(patches) : []; callees.length > 0;) {
    const waiting = new Map<RpitFunction, Wait>();
    // The manual ones come first: `--allow-breaking` does not help a function that calls both kinds.
    for (const callee of callees.sort((a, b) => compareText(b.kind, a.kind))) {
      const reason = `it calls ${callee.label}, which is left unpatched and on edition 2024 will capture more than this function's \`use<..>\` would allow; patch that function first`;
      for (const fn of callersOf(callee, callers(), facts)) {
        if (!heldBack.has(fn)) waiting.set(fn, { kind: callee.kind, reason });
        heldBack.add(fn);
      }
    }
    callees = finder.among(replan(waiting));
  }
  return heldBack.size > 0;
}

/**
 * The unpatched functions for which it is worth asking the compiler for `CompilerFacts.uses`: some function waits for
 * each of them because of a call that may be of another function with the same name.
 */
export function calleesWorthProbing(
  patches: readonly FunctionPatch[],
  context: PlanContext,
  facts: FactsByFunction = new Map(),
): RpitFunction[] {
  const functions = patches.filter(({ isWaiting }) => isWaiting).map(({ fn }) => fn);
  if (functions.length === 0) return [];
  const callers = new Callers(functions);
  const isDoubtful = (use: CalleeUse): boolean => !use.isCertain && callers.contains(use) && use.mayReachCallee();
  return new CalleeFinder(() => callers, context)
    .all(patches)
    .flatMap(({ fn, uses }) => (fn && !facts.get(fn)?.uses && uses().some(isDoubtful) ? [fn] : []));
}
