import path from 'node:path';
import type { Locator } from '../findings/locator.js';
import type { Finding, Problem } from '../findings/model.js';
import type { Upgrade } from '../findings/upgrade.js';
import type { Selection } from '../scan/selection.js';
import { Builder } from '../scratch/builder.js';
import { notesOnBuilds, type ScratchWorkspace, type WorkspaceRequest } from '../scratch/workspace.js';
import type { Member } from '../toolchain/metadata.js';
import { notesOnNotTried } from '../verify/strategies/minimal-candidates.js';
import { type Edition, EDITIONS } from '../workspace/manifest/edition.js';
import { isCompiled } from './builds/coverage.js';
import { describeDoctests } from './builds/describe.js';
import { findBuilds, type FoundBuilds } from './builds/find-builds.js';
import type { UpgradeContext } from './context.js';
import { DraftReader } from './draft-reader.js';
import { changedSettings } from './manifests/changed-settings.js';
import type { UpgradeOptions } from './options.js';
import type { UpgradeProgress } from './progress.js';
import { DraftLocator } from './results/draft-locator.js';
import { reviewOfGenerators } from './results/generators.js';
import { Refusal } from './results/refusal.js';
import { runSteps } from './steps/steps.js';

/** The upgrade of one workspace. It is refused if there are problems. */
export interface WorkspaceUpgrade {
  progress: UpgradeProgress;
  upgrade: Upgrade;
  problems: readonly Problem[];
  notes: string[];
}

const NO_UPGRADE: Upgrade = { moved: [], settings: [], builds: [], review: [], warnings: [], leftOut: [], advice: [] };

function movingAmong(members: readonly Member[]): Map<Member, Edition> {
  return new Map(
    members.flatMap((member) => {
      const oldest = EDITIONS.find((year) =>
        [member, ...member.targets].some(({ edition }) => edition === String(year)),
      );
      return oldest && oldest < 2024 ? [[member, oldest] as const] : [];
    }),
  );
}

/** A fix is verified if a checked build compiles its place. */
function withVerification({ fixFindings, draft }: UpgradeProgress, { context }: FoundBuilds): Finding[] {
  const locator = new DraftLocator(context.locator, draft);
  return fixFindings.map((finding) => {
    if (!finding.patched) return finding;
    const file = path.resolve(locator.cwd, finding.path);
    const start = locator.linesOf(file).offsetOfByte(finding.start.offset);
    const verified = isCompiled(context, { file, start, end: start });
    return { ...finding, verified, assumptions: verified ? [] : finding.assumptions };
  });
}

function upgradeOf(progress: UpgradeProgress, { context, builds }: FoundBuilds): Upgrade {
  const { moving, chooser, locator } = context;
  const uncovered = chooser.uncovered(locator);
  return {
    moved: [...moving].map(([{ name }, from]) => ({ name, from })),
    settings: [...changedSettings(progress.draft, locator), ...progress.settings],
    builds: [...builds, ...describeDoctests(context), ...uncovered.builds],
    review: [...progress.review, ...reviewOfGenerators(progress, context)],
    warnings: [...progress.warnings],
    leftOut: uncovered.leftOut,
    advice: [...progress.advice],
  };
}

/** @param selection the user's files in this workspace */
export async function upgradeWorkspace(
  request: WorkspaceRequest,
  workspace: ScratchWorkspace,
  selection: Selection,
  locator: Locator,
  options: UpgradeOptions,
): Promise<WorkspaceUpgrade> {
  const directories = [request.root, ...workspace.metadata.members].map(({ directory }) => directory);
  const context: UpgradeContext = {
    request,
    workspace,
    selection,
    reader: new DraftReader(selection, directories, locator.cwd, options),
    builder: new Builder(workspace, request.root),
    locator,
    options,
    moving: movingAmong(workspace.members),
  };
  try {
    const found = await findBuilds(context);
    const progress = await runSteps(found.context);
    return {
      progress: { ...progress, fixFindings: withVerification(progress, found) },
      upgrade: upgradeOf(progress, found),
      problems: [],
      notes: [...notesOnBuilds(request, workspace.cargo), ...notesOnNotTried(progress.notTried)],
    };
  } catch (error) {
    if (!(error instanceof Refusal)) throw error;
    const { progress, problems, advice } = error;
    return {
      progress,
      upgrade: { ...NO_UPGRADE, advice: [...advice] },
      problems,
      notes: notesOnBuilds(request, workspace.cargo),
    };
  }
}
