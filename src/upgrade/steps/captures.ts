// The two steps that run the capture rules: pinning captures before the edition changes, and cleaning up afterwards.
import { assemble } from '../../findings/report.js';
import type { PlanContext } from '../../plan/context.js';
import { editsOf } from '../../plan/function-patch.js';
import { planPatches } from '../../plan/plan.js';
import type { RpitFunction } from '../../scan/rpit-function.js';
import type { FileError } from '../../support/errors.js';
import { descendants } from '../../syntax/signature/ast.js';
import type { Compile } from '../../verify/loop/loop.js';
import type { NotTriedReason } from '../../verify/strategies/minimal-candidates.js';
import {
  factsOf,
  minimise,
  patchWaitingCallers,
  type VerifiedPatches,
  verifyFunctions,
} from '../../verify/verify-functions.js';
import { builtFunctions, lenientCompiler } from '../builds/build-draft.js';
import type { Step, StepContext } from '../context.js';
import { type UpgradeProgress, withEdits, withResults } from '../progress.js';
import { DraftLocator } from '../results/draft-locator.js';
import { placeKey } from '../results/net-findings.js';
import { refuseUnreadable } from '../results/refusal.js';
import { onEdition } from './raise-edition.js';

/** Refines the patches that the compiler has accepted. */
type Refinement = (verified: VerifiedPatches) => Promise<{ verified: VerifiedPatches; notTried: NotTriedReason[] }>;

/**
 * In an optimistic run this compiler builds nothing, and returns the last build instead. It still builds if new probes
 * were added, and under `--minimal`, which learns from the builds that fail.
 */
function compilerFor(progress: UpgradeProgress, context: StepContext): Compile {
  const compile = lenientCompiler(progress, context);
  if (!context.isOptimistic || context.options.minimal) return compile;
  return (edits, purpose, probes = []) =>
    probes.length === 0 ? Promise.resolve(progress.build) : compile(edits, purpose, probes);
}

function runCaptureRules(
  progress: UpgradeProgress,
  context: StepContext,
  purpose: 'pins' | 'cleanups',
  refine: Refinement,
): Promise<UpgradeProgress> {
  return context.reader.read(progress.draft, purpose, async ({ selection, scan, options }) => {
    const locator = new DraftLocator(context.locator, progress.draft);
    const errors: FileError[] = [...scan.errors];
    const planContext: PlanContext = {
      selection,
      unreadable: scan.unreadable,
      optedOut: scan.skips,
      options,
      show: locator.show,
      report: (error) => errors.push(error),
    };
    const compile = compilerFor(progress, context);
    const { verified, notTried } = await refine(
      await verifyFunctions({
        functions: builtFunctions(scan, context),
        planContext,
        unpatched: await compile([], 'before the patches'),
        compile,
        canEdit: (file) => context.builder.canEdit(file),
      }),
    );

    const { suggested } = verified;
    const compilerFacts = factsOf(verified);
    const patches = planPatches(scan.functions, verified.context.planContext, compilerFacts);
    refuseUnreadable([...selection.errors, ...errors], progress, context);
    const parts = { patches, suggested, compilerFacts, changes: [], notes: [], skips: [], errors: [] };
    const unreadable = [...verified.context.planContext.unreadable];
    const { findings, assumed, skipped } = assemble({ ...parts, selection, scan: { ...scan, unreadable } }, locator);
    const recorded = withResults(progress, { captureFindings: findings, assumed, skipped, notTried });
    return withEdits({ ...recorded, siteCount: scan.siteCount }, [
      ...editsOf(patches),
      ...verified.context.settledEdits,
    ]);
  });
}

/** Adds the `use<..>` bounds that keep each `impl Trait` capturing what it does today. */
export const pinCaptures: Step = async (progress, context) => {
  const compileOn2024 = compilerFor(await onEdition(progress, context, 2024), context);
  return runCaptureRules(progress, context, 'pins', async (pinned) => {
    const verified = await patchWaitingCallers(pinned, compileOn2024);
    if (!context.options.minimal) return { verified, notTried: [] };
    return minimise(verified, compileOn2024, context.workspace.members, ({ scanned }) => scanned.edition < 2024);
  });
};

/** Removes the tricks and the bounds that edition 2024 makes needless. */
export const cleanUpCaptures: Step = (progress, context) =>
  runCaptureRules(progress, context, 'cleanups', async (verified) => {
    if (!context.options.minimal) return { verified, notTried: [] };
    // `--minimal` has judged the new bounds already, but not those that the user wrote.
    const locator = new DraftLocator(context.locator, progress.draft);
    const pinned = new Set(progress.captureFindings.filter(({ patched }) => patched).map(placeKey));
    const isWanted = ({ header, enclosure }: RpitFunction): boolean =>
      !descendants(header.type).some((type) => pinned.has(placeKey(locator.location(enclosure.scope.source, type))));
    return minimise(verified, lenientCompiler(progress, context), context.workspace.members, isWanted);
  });
