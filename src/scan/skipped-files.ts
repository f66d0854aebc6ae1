import path from 'node:path';
import { mayIncludeDocs } from '../resolve/doctests.js';
import { attempt, guarded } from '../support/errors.js';
import { mayReturnImplTrait } from '../syntax/signature/prefilter.js';
import type { Source } from '../syntax/source.js';
import { isFile, readText } from '../workspace/files/disk.js';
import type { Package } from '../workspace/manifest/manifest.js';
import type { FoundFile, SkippedPath } from '../workspace/files/walk.js';
import { hasPossibleSite, type ScannedSource } from './scanned-source.js';
import type { CrateFinder } from './crate-finder.js';
import type { Skip, SkipReason } from './skips.js';

/**
 * Decides which excluded, generated and vendored files to report as skipped. Errors from reading these files are
 * ignored.
 */
export class SkippedFileCounter {
  /** @param packages the packages that contain the files to be patched */
  constructor(
    private readonly crateFinder: CrateFinder,
    private readonly packages: readonly Package[],
  ) {}

  /** The report for a skipped file. Undefined if the file cannot have an `impl Trait` return type. */
  skipOf(found: FoundFile, reason: SkipReason, isOwn = true): Skip | undefined {
    const { path: file, directory } = found;
    const { crateFinder } = this;
    const text = attempt(() => readText(file)) ?? '';
    if (!mayReturnImplTrait(text) && !mayIncludeDocs(text)) return undefined;
    const source = crateFinder.program.adopt(file, text);
    const quietly = (test: () => boolean): boolean | undefined => guarded(file, test, () => undefined);
    const origin = { loader: crateFinder.program, pkg: attempt(() => crateFinder.packageAt(directory)) };
    if (quietly(() => hasPossibleSite(source, origin)) === false) return undefined;
    return { reason, file, changesMeaning: isOwn && (quietly(() => this.isMigrated(source, found)) ?? false) };
  }

  /**
   * The report for a path that the directory walk left out. We report a path that the user gave explicitly, and a
   * git-ignored file that is part of a crate. Folders are not searched.
   */
  skipOfUnwalked({ path: file, reason, isNamed }: SkippedPath): Skip | undefined {
    if (!isNamed && reason !== 'ignored') return undefined;
    if (!isFile(file))
      return isNamed ? { reason: 'vendored', file, detail: 'the whole folder', changesMeaning: false } : undefined;
    const skip = this.skipOf(
      { path: file, directory: path.dirname(file), isNamed: false },
      'vendored',
      reason === 'ignored',
    );
    return isNamed || skip?.changesMeaning ? skip : undefined;
  }

  /** Whether a file is code that would move to edition 2024 with the files of the run. */
  private isMigrated(source: Source, found: FoundFile): boolean {
    const scanned = this.crateFinder.scannedSourceOf(source, found);
    return scanned.edition < 2024 && this.isCodeOfRun(found, scanned);
  }

  /** Whether a file is code, and in one of the workspaces that the run edits. */
  isCodeOfRun(found: FoundFile, scanned: ScannedSource): boolean {
    const { crateFinder, packages } = this;
    const root = crateFinder.packageAt(found.directory)?.root;
    if (root && packages.length > 0 && !packages.some((pkg) => pkg.root === root)) return false;
    return crateFinder.whyNotCode(found, scanned) === undefined;
  }
}
