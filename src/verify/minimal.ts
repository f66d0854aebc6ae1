import type { CompilerFacts } from '../plan/compiler-facts.js';
import type { PlanContext } from '../plan/context.js';
import { planPatches } from '../plan/plan.js';
import { firstFound, groupBy, unique } from '../support/collections.js';
import { counted } from '../support/counting.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Call } from './callers.js';
import { FunctionIndex } from './function-index.js';
import { findRemovable, type Untried } from './removable.js';
import type { SessionResult } from './session.js';
import { compiledEdits, type Diagnostic, type Trials } from './trial.js';
import type { Mark } from './tried-file.js';
import type { ScratchWorkspace } from '../scratch/workspace.js';

/** Lists that were put back on one shared suspicion are taken out again in this many parts at most. */
const MAX_RETRIALS = 6;

const UNTRIED_WORDING: Record<Untried, string> = {
  exported: 'that other crates can call; add --allow-breaking to try there too',
  'left-out': 'in or used by code that this build may leave out; add the --features or --target that compile it',
  doctest: 'that a doctest uses',
};

export interface Minimising extends SessionResult {
  functions: readonly RpitFunction[];
  context: PlanContext;
  /** Gets `isUnlisted` for each function that can do without its lists. */
  compilerFacts: ReadonlyMap<RpitFunction, CompilerFacts>;
  /** Must build the functions on edition 2024. */
  trials: Trials;
  bench: ScratchWorkspace;
  isWanted: (fn: RpitFunction) => boolean;
}

function keyOf({ code, message, marks: [mark] }: Diagnostic): string {
  return JSON.stringify([code || message, mark?.file, mark?.start]);
}

/** Takes all lists out at once, and puts back those that rustc blames, until a build is clean. */
class Minimiser {
  private readonly index: FunctionIndex;
  private readonly callsByFile: Map<string, (Call & { callee: RpitFunction })[]>;
  private readonly known: Set<string>;
  /** For each error, the functions that have got their lists back for it. */
  private readonly blamed = new Map<string, RpitFunction[]>();

  constructor(
    private readonly work: Minimising,
    private readonly calls: ReadonlyMap<RpitFunction, Call[]>,
    errors: readonly Diagnostic[],
  ) {
    this.index = new FunctionIndex(work.functions);
    const all = [...calls].flatMap(([callee, own]) => own.map((call) => ({ ...call, callee })));
    this.callsByFile = groupBy(all, ({ source }) => source.path);
    this.known = new Set(errors.map(keyOf));
  }

  async run(): Promise<void> {
    await this.tryWithout([...this.calls.keys()], 'without the lists');
    const groups = [...this.blamed.values()];
    const needed = new Set(groups.filter((group) => group.length === 1).flat());
    const unsure = groups.map((group) => group.filter((fn) => !needed.has(fn)));
    const retried = new Set<RpitFunction>();
    for (let round = 0; round < MAX_RETRIALS; round++) {
      const part = unsure
        .flatMap((group) => group.filter((_, index) => index % MAX_RETRIALS === round))
        .filter((fn) => !retried.has(fn));
      for (const fn of part) retried.add(fn);
      await this.tryWithout(unique(part), 'without lists that were put back on suspicion');
    }
  }

  /** Once all of the functions have their lists back, the code is as it was in the last clean build. */
  private async tryWithout(tried: readonly RpitFunction[], purpose: string): Promise<void> {
    const { functions, context, unreadable, suggested, compilerFacts, trials } = this.work;
    const unlisted = new Set(tried);
    for (const fn of tried) this.setUnlisted(fn, true);
    for (let round = 1; unlisted.size > 0; round++) {
      const edits = compiledEdits(planPatches(functions, { ...context, unreadable }, compilerFacts), suggested);
      const { diagnostics } = await trials.build(edits, `round ${round} ${purpose}`);
      const errors = diagnostics.filter((one) => one.isError && !this.known.has(keyOf(one)));
      if (errors.length === 0) return;
      const suspects = errors.map((error) => this.suspectsOf(error, unlisted));
      // An error with no suspect nearby may only follow from the others.
      const isBlind = suspects.every((group) => group.length === 0);
      const groups = isBlind ? suspects.map(() => [...unlisted]) : suspects;
      for (const [index, key] of errors.map(keyOf).entries())
        this.blamed.set(key, unique([...(this.blamed.get(key) ?? []), ...(groups[index] ?? [])]));
      for (const fn of groups.flat()) {
        unlisted.delete(fn);
        this.setUnlisted(fn, false);
      }
    }
  }

  private setUnlisted(fn: RpitFunction, omitsUseBounds: boolean): void {
    (this.work.compilerFacts.get(fn) as CompilerFacts).omitsUseBounds = omitsUseBounds;
  }

  /** The likeliest causes of an error, from the nearest evidence that there is. */
  private suspectsOf({ marks }: Diagnostic, unlisted: ReadonlySet<RpitFunction>): RpitFunction[] {
    const owner = this.index.at(marks[0]);
    const among = (found: readonly (RpitFunction | undefined)[]): RpitFunction[] =>
      unique(found.flatMap((fn) => (fn && unlisted.has(fn) ? [fn] : [])));
    const called = (isNear: (call: Call, mark: Mark) => boolean): RpitFunction[] =>
      among(
        marks.flatMap((mark) =>
          (this.callsByFile.get(mark.file) ?? []).filter((call) => isNear(call, mark)).map(({ callee }) => callee),
        ),
      );
    const isInCaller = ({ caller: { tokens, first, last } }: Call, { start }: Mark): boolean =>
      tokens.start(first) <= start && start < tokens.end(last);
    return firstFound([
      // rustc often points at the signature that would need a list.
      (): RpitFunction[] => among(marks.map((mark) => this.index.at(mark)).filter((fn) => fn !== owner)),
      (): RpitFunction[] => called(({ offset }, { start, end }) => start <= offset && offset < end),
      (): RpitFunction[] => called(isInCaller),
      (): RpitFunction[] => among([owner]),
    ]);
  }
}

/** Finds the lists that no caller needs. Returns the functions whose lists could not be tried. */
export async function minimise(work: Minimising): Promise<Untried[]> {
  const { calls, untried, errors } = await findRemovable(work);
  await new Minimiser(work, calls, errors).run();
  return [...untried.values()];
}

export function notesOnUntried(untried: readonly Untried[]): string[] {
  return [...groupBy(untried, (reason) => reason)].map(
    ([reason, { length }]) => `--minimal left the lists of ${counted(length, 'function')} ${UNTRIED_WORDING[reason]}`,
  );
}
