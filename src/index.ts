// The public API. Everything that is exported here has to keep working for released programs.
import { type Applied, applyChanges } from './apply.js';
import type { AssumedSite, Finding, Plan, Skipped } from './findings/model.js';
import { type PlanOptions, reportOnPaths, reportOnText } from './migrate.js';
import { CARGO_OPTIONS, notesOnUnknownOptions, PLAN_OPTIONS, SOURCE_OPTIONS } from './option-names.js';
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
  Snippet,
  TextEdit,
} from './findings/model.js';
export type {
  ChangedSetting,
  LeftOutCode,
  MigrationWarning,
  MovedPackage,
  ReviewItem,
  Upgrade,
  UpgradeBuild,
} from './findings/upgrade.js';
export type { ReviewKind } from './rules/fix.js';
export type { FindingKind } from './plan/function-patch.js';
export type { SourceOptions } from './scan/options.js';
export type { RuleName } from './rules/index.js';
export type { CargoOptions } from './toolchain/configuration.js';
export type { Edition } from './workspace/manifest/edition.js';

/** The result of `migrateSource`. */
export interface Migrated {
  /** The source with every patch applied. */
  output: string;
  findings: Finding[];
  assumed: AssumedSite[];
  skipped: Skipped[];
  /** Present only if an option was ignored because its name is unknown. */
  notes?: string[];
}

/**
 * Migrates a string of Rust code without reading any file. Rejects if an option has an unknown value, or if the code
 * exceeds a size limit.
 */
export async function migrateSource(source: string, options: SourceOptions = {}): Promise<Migrated> {
  const { edition, rules, skip, allowBreaking, exact, ignoreAllow, rustVersion } = options;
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
  const notes = notesOnUnknownOptions(options, SOURCE_OPTIONS);
  return { output: files[0]?.after ?? source, findings, assumed, skipped, ...(notes.length > 0 && { notes }) };
}

/** Works out the patches for directories, `.rs` files and manifests, and changes no source file. A file that cannot be read is reported in `errors`. */
export async function planMigration(paths: readonly string[], options: PlanOptions = {}): Promise<Plan> {
  const { findings, assumed, skipped, files, errors, notes, fileCount, siteCount, upgrade, snapshot } =
    await reportOnPaths(paths, options);
  return {
    findings,
    assumed,
    skipped,
    files,
    errors,
    notes: [
      ...notesOnUnknownOptions(options, PLAN_OPTIONS),
      ...notesOnUnknownOptions(options.cargo, CARGO_OPTIONS, 'cargo.'),
      ...notes,
    ],
    fileCount,
    siteCount,
    ...(upgrade && { upgrade }),
    ...(snapshot && { snapshot }),
  };
}

/**
 * Writes a plan's files, each atomically. If a file has changed since it was read, no file with the same `group` is
 * written.
 */
export function applyPlan(plan: Plan): Promise<Applied> {
  return Promise.resolve(plan).then(applyChanges);
}
