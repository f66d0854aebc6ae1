import type { Inventory } from '../plan/draft.js';
import type { Context } from '../plan/standing.js';
import type { LostSite, Subject } from '../plan/subjects.js';
import type { Verdict } from '../plan/verdict.js';
import { groupBy, unique } from '../workspace/collections.js';
import { FileError, UsageError } from '../workspace/errors.js';
import type { Manifest, Package } from '../workspace/manifest.js';
import { Cargo, type VerifyOptions } from './cargo.js';
import { Session } from './session.js';
import { Shadow } from './shadow.js';
import { Trials } from './trial.js';

export interface Verification {
  /** With the sites that only rustc saw, and without those of a workspace that cargo could not build. */
  inventory: Inventory;
  verdicts: Map<Subject, Verdict>;
  notes: string[];
}

interface Job {
  root: Manifest;
  packages: Package[];
  context: Context;
  tighten: boolean;
  options: VerifyOptions;
}

function rootOf({ place }: Subject): Manifest | undefined {
  return place.scope.crate.pkg?.root;
}

async function verifyWorkspace(
  { root, packages, context, tighten, options }: Job,
  { inventory, verdicts, notes }: Verification,
): Promise<LostSite[]> {
  const shadow = new Shadow();
  try {
    shadow.copy(unique([root.directory, ...packages.map(({ manifest }) => manifest.directory)]));
    const isBuilt = (subject: Subject): boolean =>
      rootOf(subject) === root &&
      subject.unit.host === subject.unit.scope &&
      shadow.holds(subject.place.scope.source.path);
    const subjects = inventory.subjects.filter(isBuilt);
    const cargo = new Cargo(root, packages, shadow, options);
    await cargo.selectMembers();
    const session = new Session(subjects, context, new Trials(subjects, root, shadow, cargo));
    const baseline = await session.run(tighten);
    for (const [subject, verdict] of session.verdicts) verdicts.set(subject, verdict);
    const name = packages.length === 1 ? (packages[0]?.name ?? '') : `${packages.length} packages`;
    notes.push(`checked ${name} with ${cargo.builds} ${cargo.builds === 1 ? 'build' : 'builds'}`);
    if (!cargo.hasAllTargets)
      notes.push(`${name} declares a target whose file is missing, so tests and examples were not checked`);
    if (baseline.hasErrors) notes.push(`${name} had errors before any patch; they are not blamed on the patches`);
    return baseline.unseenSites(context.selection, inventory.lost);
  } finally {
    shadow.remove();
  }
}

/** Asks the compiler about every workspace of a run, in a copy; the user's tree is only read. */
export async function verify(
  inventory: Inventory,
  context: Context,
  tighten: boolean,
  options: VerifyOptions,
): Promise<Verification> {
  const { packages, editable } = context.selection;
  if (packages.length === 0 && editable.size > 0)
    throw new UsageError('--verify and --tighten need a cargo package, and no Cargo.toml covers these files');
  const result: Verification = { inventory, verdicts: new Map(), notes: [] };
  for (const [root, members] of groupBy(packages, (pkg) => pkg.root)) {
    const { subjects, lost, errors } = result.inventory;
    try {
      const unseen = await verifyWorkspace({ root, packages: members, context, tighten, options }, result);
      result.inventory = { ...result.inventory, lost: [...lost, ...unseen] };
    } catch (error) {
      if (!(error instanceof FileError)) throw error;
      result.inventory = {
        ...result.inventory,
        subjects: subjects.filter((subject) => rootOf(subject) !== root),
        errors: [...errors, error],
      };
    }
  }
  if (tighten && packages.some(({ edition }) => edition < 2024))
    result.notes.push('--tighten acts on edition 2024 only; older crates were verified, not tightened');
  return result;
}
