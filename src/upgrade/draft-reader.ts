import { narrowed } from '../scan/packages.js';
import { type Scan, scanSources } from '../scan/scan.js';
import type { SourceOptions } from '../scan/options.js';
import { type Selection, selectPaths } from '../scan/selection.js';
import { CAPTURE_RULE_NAMES } from '../rules/index.js';
import type { Draft } from '../scratch/draft.js';
import { cached, unique } from '../support/collections.js';
import { RUST_VERSION } from './toolchain-version.js';

/**
 * Why a step scans the draft.
 * - `fixes`: to make the edition's fixes, which generated files get too.
 * - `pins`: to add `use<..>` bounds, with the `overcapture` rule alone.
 * - `cleanups`: to remove the bounds that are no longer needed.
 */
export type ScanPurpose = 'fixes' | 'pins' | 'cleanups';

export interface ScannedDraft {
  selection: Selection;
  scan: Scan;
  options: SourceOptions;
}

/** Selects and scans a draft as a plain run would the user's files, and at the same paths. */
export class DraftReader {
  /** The files of the chosen packages that are marked `@generated`. They get only the fixes that the edition requires. */
  readonly generated: readonly string[];
  private readonly scanned = new WeakMap<Draft, Map<ScanPurpose, Promise<ScannedDraft>>>();

  /** @param directories those of the workspace and of all its members, as any of them may use the chosen ones */
  constructor(
    private readonly original: Selection,
    private readonly directories: readonly string[],
    private readonly cwd: string,
    private readonly options: SourceOptions,
  ) {
    this.generated = original.skippedFiles.filter(
      (file) => original.whySkipped(file) === 'generated' && original.skippedSourceOf(file) !== undefined,
    );
  }

  /** A selection goes on reading files as it is used, so it is valid only while `work` runs. */
  read<T>(draft: Draft, purpose: ScanPurpose, work: (scanned: ScannedDraft) => T | Promise<T>): Promise<T> {
    const readings = cached(this.scanned, draft, () => new Map<ScanPurpose, Promise<ScannedDraft>>());
    return draft.read(async () => work(await cached(readings, purpose, () => this.scan(draft, purpose))));
  }

  private async scan(draft: Draft, purpose: ScanPurpose): Promise<ScannedDraft> {
    const { rules, skip = [], allowBreaking, exact, ignoreAllow, rustVersion = RUST_VERSION } = this.options;
    // The two trick rules wait for the cleanup step. Run now, they might name lifetimes for a `use<..>` bound that 2024
    // does not need.
    const skipped = purpose === 'pins' ? CAPTURE_RULE_NAMES.filter((rule) => rule !== 'overcapture') : [];
    const options = { rules, skip: [...skip, ...skipped], allowBreaking, exact, ignoreAllow, rustVersion };
    const isOriginal = purpose === 'fixes' && draft.files.size === 0 && this.generated.length === 0;
    const selection = isOriginal ? this.original : this.select(options, purpose === 'fixes' ? this.generated : []);
    return { selection, scan: await scanSources(selection, options), options };
  }

  private select(options: SourceOptions, generated: readonly string[]): Selection {
    const { original } = this;
    // A file that is named is read even if it is generated.
    const whole = selectPaths(unique([...this.directories, ...generated]), this.cwd, { ...this.options, ...options });
    const manifests = original.packages.map(({ manifest }) => manifest);
    const kept = new Set([...original.editable, ...generated, ...manifests.map(({ path }) => path)]);
    return {
      ...narrowed(whole, (file) => kept.has(file)),
      packages: manifests.flatMap(({ directory }) => whole.packageAt(directory) ?? []),
      skips: original.skips,
    };
  }
}
