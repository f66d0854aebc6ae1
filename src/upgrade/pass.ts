import { Locator } from '../findings/locator.js';
import type { Report } from '../findings/model.js';
import { assemble } from '../findings/report.js';
import type { PlanContext } from '../plan/context.js';
import { type EditedFile, editedFiles } from '../plan/file-edits.js';
import { planPatches } from '../plan/plan.js';
import { unique } from '../support/collections.js';
import type { FileError } from '../support/errors.js';
import type { SourceOptions } from '../scan/options.js';
import { narrowed } from '../scan/packages.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import { selectPaths } from '../scan/selection.js';
import { type Scan, scanSources } from '../scan/scan.js';
import { minimise } from '../verify/minimal.js';
import type { Untried } from '../verify/removable.js';
import { consult, type Consultation } from '../verify/verify.js';
import type { ScratchWorkspace } from '../scratch/workspace.js';
import type { Manifest } from '../workspace/manifest/manifest.js';

/** Where a pass runs. */
export interface Ground {
  bench: ScratchWorkspace;
  root: Manifest;
  cwd: string;
  /** By the user's paths: the files that may change, and the manifests of their packages. */
  files: ReadonlySet<string>;
}

/** One run of the rules over the copy as it stands, checked by the compiler. Its paths read as the user's. */
export class Pass {
  private constructor(
    private readonly bench: ScratchWorkspace,
    private readonly scan: Scan,
    private readonly context: PlanContext,
    private readonly answer: Consultation | undefined,
    private readonly locator: Locator,
    private readonly errors: FileError[],
  ) {}

  /** @param needsBuild whether to ask the compiler even if no function is in sight, as macros may make some */
  static async run({ bench, root, cwd, files }: Ground, options: SourceOptions, needsBuild: boolean): Promise<Pass> {
    const { copy, metadata } = bench;
    const directories = unique([root, ...metadata.members].map(({ directory }) => copy.pathOf(directory)));
    const whole = selectPaths(directories, copy.pathOf(cwd), options);
    // The files that are passed over have been counted in the user's own tree.
    const selection = { ...narrowed(whole, (file) => files.has(copy.userPathOf(file))), skips: [] };
    const scan = await scanSources(selection, options);
    const locator = new Locator(copy.pathOf(cwd));
    const errors: FileError[] = [];
    const report = (error: FileError): number => errors.push(error);
    const context = { selection, unreadable: scan.unreadable, options, show: locator.show, report };
    const copiedRoot = selection.packages[0]?.root;
    const answer =
      copiedRoot && (needsBuild || scan.functions.length > 0)
        ? await consult(scan, context, copiedRoot, bench, false)
        : undefined;
    return new Pass(bench, scan, context, answer, locator, errors);
  }

  /** The copy must be on edition 2024 by now. */
  async minimise(isWanted: (fn: RpitFunction) => boolean): Promise<Untried[]> {
    const { answer, context, bench } = this;
    return answer ? minimise({ ...answer, context, bench, isWanted }) : [];
  }

  finish(): { report: Report; changes: EditedFile[] } {
    const { context, errors } = this;
    const { compilerFacts = new Map(), suggested = [], unreadable = this.scan.unreadable } = this.answer ?? {};
    const scan = { ...this.scan, unreadable };
    const patches = planPatches(scan.functions, { ...context, unreadable }, compilerFacts);
    const parts = { selection: context.selection, scan, patches, suggested, compilerFacts, errors };
    return {
      report: assemble({ ...parts, changes: [], notes: [], skips: [] }, this.locator),
      changes: editedFiles(patches, suggested),
    };
  }
}
