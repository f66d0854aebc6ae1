// A function that calls an unpatched one may have to stay unpatched too. We say that it *waits* for the callee:
//
//     fn ids(&self) -> impl Iterator { .. }                   // unpatched, so on 2024 it captures `&self`
//     fn evens(&self) -> impl Iterator + use<> { self.ids() } // on 2024, error E0700
//
// If a build has reported the callee's uses, we rely on that. Otherwise a call is recognised by its name and by the
// declared type of its receiver.
import { type EnclosingContext, fileOf } from '../resolve/enclosure.js';
import { macrosUsedBy } from '../resolve/macros/lookup.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { append, compareText, groupBy, lazy, memoize, unique } from '../support/collections.js';
import type { Item } from '../syntax/items/outline.js';
import { callsOfMacro, isAlwaysExpanded, macroCallReceiving } from '../uses/macro-calls.js';
import type { NameOccurrence } from '../uses/occurrences.js';
import type { CompilerFacts, FileOffset } from './compiler-facts.js';
import type { PlanContext } from './context.js';
import { changesMade, type FunctionPatch } from './function-patch.js';
import {
  UnpatchedCalleeFinder,
  type CalleeUse,
  type CodeOfCallers,
  type UnpatchedCallee,
} from './unpatched-callees.js';

/** Why a function cannot get its `use<..>` yet. */
export interface WaitForCallee {
  kind: UnpatchedCallee['kind'];
  reason: string;
}

type CompilerFactsByFunction = ReadonlyMap<RpitFunction, CompilerFacts>;

/** The items whose code is part of a function: the function itself, and the definitions of the macros that it calls. */
const codeOf = memoize((fn: RpitFunction): Item[] => [fn.item, ...macrosUsedBy(fn.enclosure.scope, fn.item)]);

/**
 * If a `macro_rules!` defines the function and its body has a `$fragment`, the macros around it. The input of those
 * macros may name a function that the body calls.
 */
function macrosFilling({ item, enclosure }: RpitFunction): { definition: Item; scope: EnclosingContext['scope'] }[] {
  const rules = enclosure.macros.filter((frame) => frame.kind === 'rule');
  const hasFragment = (): boolean =>
    [...item.tokens.names(item.body ?? item.last, item.last)].some((word) => word.startsWith('$') && word !== '$crate');
  return rules.length > 0 && hasFragment() ? rules : [];
}

/**
 * The functions that may call an unpatched one. Given a use of a name, it finds the functions whose bodies contain it.
 */
class CallerIndex implements CodeOfCallers {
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

  contains(use: NameOccurrence): boolean {
    return this.containing(use).length > 0;
  }

  /** The functions whose bodies may contain a use. */
  containing(use: NameOccurrence): RpitFunction[] {
    const call = macroCallReceiving(use);
    const found = [...((call && this.byDefiningMacro.get(use.source.tokens.name(call.name))) ?? [])];
    for (let enclosure: EnclosingContext | undefined = use.enclosure; enclosure; enclosure = enclosure.parent)
      found.push(...((enclosure.owner && this.byCode.get(enclosure.owner)) ?? []));
    return found;
  }

  /** The functions that contain a location which the compiler reported. */
  at({ file, offset }: FileOffset): RpitFunction[] {
    return (this.byFile.get(file) ?? []).filter(({ item: { tokens, first, last }, enclosure }) => {
      const inSource = offset - enclosure.scope.source.offset;
      return tokens.start(first) <= inSource && inSource < tokens.end(last);
    });
  }
}

/** Whether a build has certainly compiled this use. If so, and rustc did not list it, it is not a use of the callee. */
function wasCompiled(use: CalleeUse, caller: RpitFunction, facts: CompilerFactsByFunction): boolean {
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
function callersOf(callee: UnpatchedCallee, callers: CallerIndex, facts: CompilerFactsByFunction): RpitFunction[] {
  const reported = callee.fn && facts.get(callee.fn)?.uses;
  const byText = callee.uses().flatMap((use) => {
    const found = callers.containing(use).filter((fn) => !reported || use.isCertain || !wasCompiled(use, fn, facts));
    return found.length > 0 && use.mayReachCallee() ? found : [];
  });
  return [...(reported ?? []).flatMap((place) => callers.at(place)), ...byText];
}

/**
 * Whether a patch would have to wait if its function called an unpatched one. That is so if it writes a `use<..>` that
 * omits a lifetime, and no build on edition 2024 will check the result.
 */
function mayHaveToWait(patch: FunctionPatch, facts: CompilerFacts | undefined): boolean {
  const isJudgedByBuild = facts && (facts.skipsWaiting || patch.fn.enclosure.scope.crate.edition >= 2024);
  return (
    !isJudgedByBuild &&
    changesMade(patch).some(({ site, useBound }) => useBound && useBound.length < site.inScope.length)
  );
}

/**
 * Finds the functions that must stay unpatched because they call an unpatched one. Returns whether there were any.
 *
 * @param replan plans those functions again and returns the new patches. Their callers may have to wait in turn.
 */
export function holdBackCallers(
  patches: readonly FunctionPatch[],
  context: PlanContext,
  facts: CompilerFactsByFunction,
  replan: (waiting: ReadonlyMap<RpitFunction, WaitForCallee>) => FunctionPatch[],
): boolean {
  const functions = patches.filter((patch) => mayHaveToWait(patch, facts.get(patch.fn))).map(({ fn }) => fn);
  const callers = lazy(() => new CallerIndex(functions));
  const finder = new UnpatchedCalleeFinder(callers, context);
  const heldBack = new Set<RpitFunction>();
  for (let callees = functions.length > 0 ? finder.all(patches) : []; callees.length > 0;) {
    const waiting = new Map<RpitFunction, WaitForCallee>();
    // Handle manual callees first, so that a function which calls both kinds is reported as manual: `--allow-breaking`
    // would not be enough to patch it.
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
 * The unpatched functions whose exact uses are worth asking the compiler for (`CompilerFacts.uses`). Each keeps a
 * caller unpatched because of a call that may really be of another function with the same name.
 */
export function calleesWorthProbing(
  patches: readonly FunctionPatch[],
  context: PlanContext,
  facts: CompilerFactsByFunction = new Map(),
): RpitFunction[] {
  const functions = patches.filter(({ isWaiting }) => isWaiting).map(({ fn }) => fn);
  if (functions.length === 0) return [];
  const callers = new CallerIndex(functions);
  const isDoubtful = (use: CalleeUse): boolean => !use.isCertain && callers.contains(use) && use.mayReachCallee();
  return new UnpatchedCalleeFinder(() => callers, context)
    .all(patches)
    .flatMap(({ fn, uses }) => (fn && !facts.get(fn)?.uses && uses().some(isDoubtful) ? [fn] : []));
}
