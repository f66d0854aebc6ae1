import type { Locator } from '../findings/locator.js';
import type { Selection } from '../scan/selection.js';
import type { Builder } from '../scratch/builder.js';
import type { ScratchWorkspace, WorkspaceRequest } from '../scratch/workspace.js';
import type { Configuration } from '../toolchain/configuration.js';
import type { Member } from '../toolchain/metadata.js';
import type { Baseline } from '../verify/loop/baseline.js';
import type { Edition } from '../workspace/manifest/edition.js';
import type { DoctestTracker } from './builds/doctests.js';
import type { ConfigurationChooser } from './configurations/chooser.js';
import type { DraftReader } from './draft-reader.js';
import type { UpgradeOptions } from './options.js';
import type { UpgradeProgress } from './progress.js';

/** The workspace that is being upgraded. */
export interface UpgradeContext {
  request: WorkspaceRequest;
  workspace: ScratchWorkspace;
  /** The user's own files in this workspace. */
  selection: Selection;
  reader: DraftReader;
  builder: Builder;
  locator: Locator;
  options: UpgradeOptions;
  /** The members that have a target before 2024, each with its oldest edition. */
  moving: ReadonlyMap<Member, Edition>;
}

/** The workspace that is being upgraded, with the code and the doctests that each build compiles. */
export interface BuildContext extends UpgradeContext {
  configurations: readonly Configuration[];
  doctests: DoctestTracker;
}

/** What each step is given: the workspace, and the builds that worked before the upgrade. */
export interface StepContext extends BuildContext {
  /** Builds without `--all-targets`, which only the check of the resolver and the last check need. */
  plainConfigurations: readonly Configuration[];
  /** The state before the first step. Its build has offsets into the user's own files. */
  start: UpgradeProgress;
  baseline: Baseline;
  chooser: ConfigurationChooser;
  /** Make every edit without a build of its own, and leave it to the last check to find out whether that was right. */
  isOptimistic: boolean;
}

export type Step = (progress: UpgradeProgress, context: StepContext) => Promise<UpgradeProgress>;
