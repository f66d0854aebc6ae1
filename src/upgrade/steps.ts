import { lineIndexOf, type Locator } from '../findings/locator.js';
import type { Excerpt, Finding, Problem } from '../findings/model.js';
import { skippedOf } from '../findings/skipped.js';
import type { Upgrade } from '../findings/upgrade.js';
import type { EditedFile } from '../plan/file-edits.js';
import { CAPTURE_RULE_NAMES } from '../rules/index.js';
import { unique } from '../support/collections.js';
import { someOf } from '../support/counting.js';
import { FileError } from '../support/errors.js';
import type { SourceOptions } from '../scan/options.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Selection } from '../scan/selection.js';
import { descendants } from '../syntax/signature/ast.js';
import type { Compilation } from '../toolchain/cargo.js';
import { notesOnUntried } from '../verify/minimal.js';
import type { Untried } from '../verify/removable.js';
import { type WorkspaceRequest, nameOf, notesOnBuilds, type ScratchWorkspace } from '../scratch/workspace.js';
import { type Edition, EDITIONS } from '../workspace/manifest/edition.js';
import type { Package } from '../workspace/manifest/manifest.js';
import { adviceOnFixes, adviceOnResolver, adviceOnStyle, curesFor } from './advice.js';
import { buildAsItIs } from './conditions.js';
import { Draft } from './draft.js';
import { lastCheck } from './last-check.js';
import { ManifestEditor, manifestOf, RUST_VERSION } from './manifests.js';
import { type Found, netOf, placeKey } from './net-findings.js';
import { type Ground, Pass } from './pass.js';
import { Places } from './places.js';
import { Verdict } from './verdict.js';

export interface UpgradeOptions extends SourceOptions {
  /** Keep only the `use<..>` lists that a caller needs. Implies `verify`. */
  minimal?: boolean | undefined;
  /** Under `upgrade`, do not run `cargo fix --edition`. */
  noCargoFix?: boolean | undefined;
  /** Keep the files that rustfmt leaves alone that way. */
  rustfmt?: boolean | undefined;
}

/** What the whole run shares. */
export interface Surroundings {
  selection: Selection;
  cwd: string;
  locator: Locator;
  options: UpgradeOptions;
}

/** The upgrade of one workspace. It is refused if there are errors. */
export interface Outcome extends Found, Upgrade {
  changes: EditedFile[];
  excerpts: Map<Finding, Excerpt>;
  notes: string[];
  siteCount: number;
}

/** The code compiles either way on 2024, but may behave differently. */
const DROP_ORDER_LINTS = ['tail_expr_drop_order', 'if_let_rescope'];

/** The draft does not compile. */
class Refusal extends Error {
  constructor(
    readonly problems: Problem[],
    readonly cures?: string[],
  ) {
    super();
  }
}

/** Takes the chosen members of one workspace to edition 2024, in the copy. */
export class Steps {
  private readonly draft: Draft;
  private readonly places: Places;
  private readonly manifests: ManifestEditor;
  private readonly ground: Ground;
  /** The packages with a target before 2024, each with its oldest edition. */
  private readonly moving = new Map<Package, Edition>();
  private readonly passes: Found[] = [];
  private readonly untried: Untried[] = [];
  private readonly upgrade: Upgrade = {
    moved: [],
    settings: [],
    builds: [],
    review: [],
    warnings: [],
    leftOut: [],
    advice: [],
  };
  private siteCount = 0;

  constructor(
    private readonly job: WorkspaceRequest,
    private readonly bench: ScratchWorkspace,
    private readonly surroundings: Surroundings,
  ) {
    const { selection, cwd, locator } = surroundings;
    const { root, packages } = job;
    const { copy, metadata, members } = bench;
    const sources = [...selection.editable].filter((file) => copy.holds(file));
    this.draft = new Draft(copy, sources, unique([root, ...metadata.members].map(manifestOf)));
    this.places = new Places(this.draft, copy, root, cwd, locator);
    this.ground = { bench, root, cwd, files: new Set([...sources, ...members.map(manifestOf)]) };
    const movingMembers = members.filter((member) => {
      const oldest = EDITIONS.find((year) =>
        [member, ...member.targets].some(({ edition }) => edition === String(year)),
      );
      const pkg = packages.find(({ manifest }) => manifest.directory === member.directory);
      return pkg && oldest && oldest < 2024 && this.moving.set(pkg, oldest);
    });
    this.manifests = new ManifestEditor(this.draft, root, bench, movingMembers);
  }

  async run(): Promise<Outcome> {
    try {
      await (this.moving.size > 0 ? this.move() : this.tidyOnly());
      return this.outcome();
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      const { findings, skipped } = netOf(this.passes);
      const { selection, options } = this.surroundings;
      const passedOver = [...skipped, ...selection.skips.map((skip) => skippedOf(skip, this.surroundings.locator))];
      const advice = error.cures ?? curesFor(findings, passedOver, !options.noCargoFix);
      return { ...this.outcome(), errors: error.problems, advice };
    }
  }

  private async move(): Promise<void> {
    const { options } = this.surroundings;
    const verdict = await this.look();
    this.manifests.prepare();

    this.begin('captures');
    // The tricks are left to the tidying, so that no bound passes through a list that would need names.
    const skip = [...(options.skip ?? []), ...CAPTURE_RULE_NAMES.filter((rule) => rule !== 'overcapture')];
    const pinning = await Pass.run(this.ground, { ...this.ruleOptions(), skip }, true);
    await this.manifests.raiseEdition(2024);
    if (options.minimal) {
      this.begin('fewest lists');
      this.untried.push(...(await pinning.minimise(({ scanned }) => scanned.edition < 2024)));
    }
    this.adopt(pinning);
    await this.tidy();
    await this.checkResult(verdict);

    const moved = [...this.moving.keys()];
    const { root } = this.job;
    this.upgrade.moved = [...this.moving].map(([{ name }, from]) => ({ name, from }));
    this.upgrade.advice.push(
      ...adviceOnResolver(root, moved, this.surroundings.locator.path(root.path)),
      ...adviceOnStyle(moved),
    );
  }

  private async tidyOnly(): Promise<void> {
    const verdict = await this.look();
    await this.tidy();
    await this.checkResult(verdict);
  }

  /** Builds the code as it is, to learn what this build leaves out. */
  private async look(): Promise<Verdict> {
    const { selection, locator, options } = this.surroundings;
    const { copy, members } = this.bench;
    this.begin('first look');
    const crates = selection.crates().filter(({ pkg }) => pkg && this.moving.has(pkg));
    const lints = options.noCargoFix ? DROP_ORDER_LINTS : [];
    const { compilation, leftOut } = await buildAsItIs(crates, selection, this.bench, lints);
    const verdict = new Verdict(compilation, new Set(members.map(({ directory }) => copy.pathOf(directory))));
    // Changes that were made by hand may compile on 2024 only.
    if (!options.noCargoFix)
      this.refuseErrors(verdict, compilation, 'does not compile as it is', [
        'Mend these errors first, or add the --features or --target that the code needs.',
      ]);
    this.upgrade.leftOut = leftOut.map(({ source, span, predicate }) => ({
      ...locator.location(source, span),
      condition: predicate,
      command: null,
    }));
    this.upgrade.warnings = this.places.warnings(compilation.messages).filter(({ lint }) => lints.includes(lint));
    return verdict;
  }

  private async tidy(): Promise<void> {
    this.begin('tidying');
    const tidying = await Pass.run(this.ground, this.ruleOptions(), false);
    if (this.surroundings.options.minimal) {
      this.begin('fewest lists', false);
      const pinned = new Set(
        this.passes.flatMap(({ findings }) => findings.filter(({ patched }) => patched).map(placeKey)),
      );
      this.untried.push(
        ...(await tidying.minimise((fn) => !this.placesOf(fn).some((enclosure) => pinned.has(enclosure)))),
      );
    }
    this.adopt(tidying);
  }

  private async checkResult(verdict: Verdict): Promise<void> {
    const { cargo, copy, members } = this.bench;
    this.begin('last check');
    const { result, excused } = await lastCheck(this.draft, cargo);
    this.refuseErrors(verdict, result, 'would not compile on edition 2024');
    const lost = verdict.lostIn(result);
    if (lost.length > 0)
      throw new FileError(this.job.root.path, `cargo no longer builds ${someOf(lost)} on edition 2024`);
    if (this.moving.size === 0) return;
    const shown = (file: string): string => this.surroundings.locator.path(copy.userPathOf(file));
    const failing = verdict.passedOverIn(result).map((target) => shown(target.src_path));
    const seen = new Set([...failing, ...result.artifacts.map(({ target }) => shown(target.src_path))]);
    const unbuilt = members
      .flatMap(({ targets }) => targets.map((target) => shown(target.src_path)))
      .filter((file) => !seen.has(file));
    if (excused.length > 0)
      this.upgrade.advice.push(
        `\`cargo check --all-targets\` fails on these lints, as it did before: ${someOf(excused)}.`,
      );
    if (failing.length > 0)
      this.upgrade.advice.push(
        `Neither fixed nor checked, for errors that were there before (in a library, in its tests): ${someOf(failing)}.`,
      );
    if (unbuilt.length > 0)
      this.upgrade.advice.push(`Neither fixed nor checked, as this build leaves the target out: ${someOf(unbuilt)}.`);
  }

  /** @param isFresh whether the step starts from the draft, rather than from the trials of the one before */
  private begin(step: string, isFresh = true): void {
    this.bench.cargo.step = `${step}, `;
    if (isFresh) this.draft.flush();
  }

  private ruleOptions(): SourceOptions {
    const { rules, skip, allowBreaking, exact, ignoreAllow, rustVersion = RUST_VERSION } = this.surroundings.options;
    return { rules, skip, allowBreaking, exact, ignoreAllow, rustVersion };
  }

  /** The sites of a function in the copy, as `placeKey` has the user's. */
  private placesOf({ header, enclosure: { scope } }: RpitFunction): string[] {
    const file = this.bench.copy.userPathOf(scope.source.path);
    const lines = lineIndexOf(scope.source);
    return descendants(header.type).map(({ start }) =>
      placeKey({
        path: this.surroundings.locator.path(file),
        start: this.draft.file(file).originalPosition(lines.position(start).offset),
      }),
    );
  }

  private adopt(pass: Pass): void {
    const { report, changes } = pass.finish();
    const { places } = this;
    if (report.errors.length > 0)
      throw new Refusal(report.errors, ['Mend these files, or leave them out with --exclude.']);
    this.passes.push({
      findings: report.findings.map((one) => places.relocated(one)),
      assumed: report.assumed.map((one) => places.relocated(one)),
      skipped: report.skipped.map((one) => places.relocated(one)),
      errors: [],
    });
    this.siteCount = report.siteCount;
    for (const { file, edits } of changes) this.draft.file(this.bench.copy.userPathOf(file.path)).apply(edits);
  }

  private refuseErrors(verdict: Verdict, build: Compilation, what: string, cures?: string[]): void {
    const errors = verdict.errorsIn(build);
    if (errors.length === 0 && build.fault) throw build.fault;
    if (errors.length === 0) return;
    const headline = {
      path: this.surroundings.locator.path(this.job.root.path),
      message: `${nameOf(this.job)}: the code ${what}`,
    };
    throw new Refusal([headline, ...this.places.problems(errors)], cures);
  }

  private outcome(): Outcome {
    const found = netOf(this.passes);
    return {
      ...found,
      ...this.upgrade,
      changes: this.draft.changes(),
      excerpts: new Map(found.findings.map((finding) => [finding, this.places.excerptAt(finding)])),
      notes: [...notesOnBuilds(this.job, this.bench.cargo), ...notesOnUntried(this.untried)],
      siteCount: this.siteCount,
    };
  }
}
