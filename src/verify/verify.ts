import type { CompilerFacts } from '../plan/compiler-facts.js';
import type { PlanContext } from '../plan/context.js';
import { groupBy, unique } from '../support/collections.js';
import { FileError, UsageError } from '../support/errors.js';
import type { RpitFunction } from '../survey/rpit-function.js';
import type { Survey, UnreadableSite } from '../survey/survey.js';
import type { Manifest, Package } from '../workspace/manifest.js';
import { Cargo, type VerifyOptions } from './cargo.js';
import { Session } from './session.js';
import { Shadow } from './shadow.js';
import { Trials } from './trial.js';

export interface Verification {
  /** With the sites that only rustc saw, and without those of a workspace that cargo could not build. */
  survey: Survey;
  compilerFacts: Map<RpitFunction, CompilerFacts>;
  notes: string[];
}

interface Job {
  root: Manifest;
  packages: Package[];
  context: PlanContext;
  tighten: boolean;
  options: VerifyOptions;
}

function rootOf({ place }: RpitFunction): Manifest | undefined {
  return place.scope.crate.pkg?.root;
}

async function verifyWorkspace(
  { root, packages, context, tighten, options }: Job,
  { survey, compilerFacts, notes }: Verification,
): Promise<UnreadableSite[]> {
  const shadow = new Shadow();
  try {
    shadow.copy(unique([root.directory, ...packages.map(({ manifest }) => manifest.directory)]));
    const isBuilt = (fn: RpitFunction): boolean =>
      rootOf(fn) === root && fn.placed.host === fn.placed.scope && shadow.holds(fn.place.scope.source.path);
    const functions = survey.functions.filter(isBuilt);
    const cargo = new Cargo(root, packages, shadow, options);
    await cargo.selectMembers();
    const session = new Session(functions, context, new Trials(functions, root, shadow, cargo));
    const baseline = await session.run(tighten);
    for (const [fn, facts] of session.compilerFacts) compilerFacts.set(fn, facts);
    const name = packages.length === 1 ? (packages[0]?.name ?? '') : `${packages.length} packages`;
    notes.push(`checked ${name} with ${cargo.builds} ${cargo.builds === 1 ? 'build' : 'builds'}`);
    if (!cargo.hasAllTargets)
      notes.push(`${name} declares a target whose file is missing, so tests and examples were not checked`);
    if (baseline.hasErrors) notes.push(`${name} had errors before any patch; they are not blamed on the patches`);
    return baseline.unseenSites(context);
  } finally {
    shadow.remove();
  }
}

/** Asks the compiler about every workspace of a run, in a copy; the user's tree is only read. */
export async function verify(
  survey: Survey,
  context: PlanContext,
  tighten: boolean,
  options: VerifyOptions,
): Promise<Verification> {
  const { packages, editable } = context.selection;
  if (packages.length === 0 && editable.size > 0)
    throw new UsageError('--verify and --tighten need a cargo package, and no Cargo.toml covers these files');
  const result: Verification = { survey, compilerFacts: new Map(), notes: [] };
  for (const [root, members] of groupBy(packages, (pkg) => pkg.root)) {
    const { functions, unreadable, errors } = result.survey;
    try {
      const unseen = await verifyWorkspace({ root, packages: members, context, tighten, options }, result);
      result.survey = { ...result.survey, unreadable: [...unreadable, ...unseen] };
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      result.survey = {
        ...result.survey,
        functions: functions.filter((fn) => rootOf(fn) !== root),
        errors: [...errors, error],
      };
    }
  }
  if (tighten && packages.some(({ edition }) => edition < 2024))
    result.notes.push('--tighten acts on edition 2024 only; older crates were verified, not tightened');
  return result;
}
