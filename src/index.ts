import { type Applied, applyChanges } from './apply.js';
import type { AssumedSite, Finding, Plan, Skipped } from './findings/model.js';
import { type PlanOptions, reportOnPaths, reportOnText } from './migrate.js';
import type { SourceOptions } from './scan/options.js';

export type { Applied } from './apply.js';
export type { SkipReason } from './scan/skips.js';
export type { PlanOptions } from './migrate.js';
export type {
  AssumedSite,
  FileChange,
  Finding,
  Location,
  Plan,
  Position,
  Problem,
  Skipped,
  TextEdit,
} from './findings/model.js';
export type { LeftOutCode, MigrationWarning, MovedPackage, Upgrade } from './findings/upgrade.js';
export type { FindingKind } from './plan/function-patch.js';
export type { SourceOptions } from './scan/options.js';
export type { RuleName } from './rules/index.js';
export type { CargoOptions } from './toolchain/configuration.js';
export type { Edition } from './workspace/manifest/edition.js';

export interface Migrated {
  /** The source with every patch applied. */
  output: string;
  findings: Finding[];
  assumed: AssumedSite[];
  skipped: Skipped[];
}

/** Migrates Rust source that stands alone; no file is read. Rejects on an unknown option value or past a limit. */
export async function migrateSource(
  source: string,
  { edition, rules, skip, allowBreaking, exact, ignoreAllow, rustVersion }: SourceOptions = {},
): Promise<Migrated> {
  const { files, findings, assumed, skipped, errors } = await reportOnText('<source>', source, {
    edition,
    rules,
    skip,
    allowBreaking,
    exact,
    ignoreAllow,
    rustVersion,
  });
  if (errors[0]) throw new Error(errors[0].message);
  return { output: files[0]?.after ?? source, findings, assumed, skipped };
}

/** Works out the patches for directories, `.rs` files and manifests, and writes nothing. Faults of single files are in `errors`. */
export async function planMigration(paths: readonly string[], options: PlanOptions = {}): Promise<Plan> {
  const { findings, assumed, skipped, files, errors, notes, fileCount, siteCount, upgrade, snapshot } =
    await reportOnPaths(paths, options);
  return {
    findings,
    assumed,
    skipped,
    files,
    errors,
    notes,
    fileCount,
    siteCount,
    ...(upgrade && { upgrade }),
    ...(snapshot && { snapshot }),
  };
}

/** Writes a plan's files, each atomically. One that has changed since it was read is left as it is, with its whole group. */
export function applyPlan(plan: Plan): Promise<Applied> {
  return Promise.resolve(plan).then(applyChanges);
}
