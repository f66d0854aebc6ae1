import type { CompilerFacts, SuggestedPatch } from '../plan/compiler-facts.js';
import type { PlanContext } from '../plan/context.js';
import { groupBy } from '../support/collections.js';
import { counted } from '../support/counting.js';
import { FileError, UsageError } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Scan } from '../scan/scan.js';
import type { Manifest } from '../workspace/manifest/manifest.js';
import type { VerifyOptions } from '../toolchain/cargo.js';
import { minimise, notesOnUntried } from './minimal.js';
import { Session, type SessionResult } from './session.js';
import { Trials } from './trial.js';
import {
  type WorkspaceRequest,
  nameOf,
  notesOnBuilds,
  withScratchWorkspace,
  type ScratchWorkspace,
} from '../scratch/workspace.js';

export interface Verification {
  /** With the unreadable sites as rustc leaves them, and without those of a workspace that cargo could not build. */
  scan: Scan;
  compilerFacts: Map<RpitFunction, CompilerFacts>;
  suggested: SuggestedPatch[];
  notes: string[];
}

/** What the compiler has said of the functions in one workspace, and the means to ask it more. */
export interface Consultation extends SessionResult {
  functions: RpitFunction[];
  compilerFacts: ReadonlyMap<RpitFunction, CompilerFacts>;
  trials: Trials;
}

/** What the compiler is asked for beyond checking the patches. */
export type Goal = 'verify' | 'tighten' | 'minimal';

function rootOf({ enclosure }: RpitFunction): Manifest | undefined {
  return enclosure.scope.crate.pkg?.root;
}

/** Tries the patches of one workspace until a build is clean. */
export async function consult(
  scan: Scan,
  context: PlanContext,
  root: Manifest,
  { copy, cargo }: ScratchWorkspace,
  tighten: boolean,
): Promise<Consultation> {
  const isBuilt = (fn: RpitFunction): boolean =>
    rootOf(fn) === root && fn.scanned.host === fn.scanned.scope && copy.holds(fn.enclosure.scope.source.path);
  const functions = scan.functions.filter(isBuilt);
  const trials = new Trials(functions, root, copy, cargo);
  const session = new Session(functions, context, trials);
  return { ...(await session.run(tighten)), functions, compilerFacts: session.compilerFacts, trials };
}

function verifyWorkspace(job: WorkspaceRequest, context: PlanContext, goal: Goal, result: Verification): Promise<void> {
  return withScratchWorkspace(job, async (bench) => {
    const { scan, notes } = result;
    const answer = await consult(
      scan,
      { ...context, unreadable: scan.unreadable },
      job.root,
      bench,
      goal === 'tighten',
    );
    const isWanted = ({ enclosure }: RpitFunction): boolean => enclosure.scope.crate.edition === 2024;
    const untried = goal === 'minimal' ? await minimise({ ...answer, context, bench, isWanted }) : [];
    for (const [fn, facts] of answer.compilerFacts) result.compilerFacts.set(fn, facts);
    notes.push(...notesOnBuilds(job, bench.cargo), ...notesOnUntried(untried));
    const left =
      answer.errorsLeft > 0
        ? `\`cargo check\` still finds ${counted(answer.errorsLeft, 'error')}`
        : 'the patches leave none';
    if (answer.hadErrors) notes.push(`${nameOf(job)} had errors before any patch; ${left}`);
    result.suggested.push(...answer.suggested);
    result.scan = { ...scan, unreadable: answer.unreadable };
  });
}

/** Asks the compiler about every workspace of a run, in a copy; the user's sources are only read. */
export async function verify(
  scan: Scan,
  context: PlanContext,
  goal: Goal,
  options: VerifyOptions,
): Promise<Verification> {
  const { packages, editable, sources } = context.selection;
  if (packages.length === 0 && editable.size > 0)
    throw new UsageError(`--${goal} needs a cargo package, and no Cargo.toml covers these files`);
  const result: Verification = { scan, compilerFacts: new Map(), suggested: [], notes: [] };
  const workspaces = groupBy(packages, (pkg) => pkg.root);
  for (const [root, members] of workspaces) {
    const job = { root, packages: members, neededBy: `--${goal}`, buildsDependents: goal === 'minimal', options };
    try {
      await verifyWorkspace(job, context, goal, result);
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      // Such as a template or a test's fixture, which the user's own `cargo check` never reads.
      const isAside =
        [...workspaces.keys()].some((other) => other !== root && isInside(other.directory, root.directory)) &&
        !sources.some(({ scope }) => scope.crate.pkg?.root === root);
      const { functions, errors } = result.scan;
      if (isAside) result.notes.push(`${nameOf(job)} holds no site that is in sight, and cargo cannot build it`);
      else
        result.scan = {
          ...result.scan,
          functions: functions.filter((fn) => rootOf(fn) !== root),
          errors: [...errors, error],
        };
    }
  }
  if (goal !== 'verify' && packages.some(({ edition }) => edition < 2024))
    result.notes.push(
      goal === 'tighten'
        ? '--tighten acts on edition 2024 only; older crates were verified, not tightened'
        : '--minimal acts on edition 2024 only, or with --upgrade; older crates were verified and get every list',
    );
  return result;
}
