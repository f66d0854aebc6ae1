// Keeps `cargo fmt --check` passing across an upgrade. Two things could make the check fail:
//
// - Our edits are not laid out as rustfmt would lay them out. So each edited file that was formatted before is
//   formatted again.
// - Edition 2024 has a new style. If the new style would change any line, we keep the old style by setting
//   `style_edition`: https://doc.rust-lang.org/edition-guide/rust-2024/rustfmt-style-edition.html
import path from 'node:path';
import type { Locator } from '../findings/locator.js';
import { groupBy, unique } from '../support/collections.js';
import { attempt, UsageError } from '../support/errors.js';
import { ancestors, isInside } from '../support/paths.js';
import { partialRustfmtSkips } from '../syntax/items/rustfmt-attributes.js';
import { tokenize } from '../syntax/lex/lexer.js';
import type { Member } from '../toolchain/metadata.js';
import { OLD_STYLE, Rustfmt } from '../toolchain/rustfmt.js';
import { readText, realPath } from '../workspace/files/disk.js';
import { type FileUpdate, nearestSettingsFile, RUSTFMT_FILES, type ToolChanges, withSetting } from './settings-file.js';

/** The workspace and the upgrade's edits, as `keepFormattingGreen` needs them. */
export interface FormattingInput {
  rootDirectory: string;
  /** All members of the workspace, as they are before the upgrade. */
  members: readonly Member[];
  /** The members that move to edition 2024. */
  moving: readonly Member[];
  /** The files that the upgrade has changed so far, which may include a `rustfmt.toml`. */
  edited: readonly FileUpdate[];
  locator: Locator;
  signal?: AbortSignal | undefined;
}

/** One crate, as `cargo fmt` gives it to rustfmt. */
interface FormattedCrate {
  member: Member;
  root: string;
  directory: string;
  edition: string;
  /** Whether the crate moves to edition 2024. */
  moves: boolean;
  settingsFile: string | undefined;
}

/** What `cargo fmt --check` says before the upgrade. */
interface FormatBaseline {
  /** The files of each crate that rustfmt could read, and whether each file is already formatted. */
  files: Map<FormattedCrate, ReadonlyMap<string, boolean>>;
  /** The crates of the packages that already fail `cargo fmt --check`. */
  failing: Set<FormattedCrate>;
  /**
   * The crates whose settings need a nightly rustfmt, so that we cannot tell whether they pass the project's own check.
   */
  unknown: Set<FormattedCrate>;
}

const NEW_EDITION = '2024';
const PARALLEL_RUNS = 4;

function cratesOf({ members, moving }: FormattingInput): FormattedCrate[] {
  return members.flatMap((member) =>
    member.targets.flatMap(({ src_path: file, edition }) => {
      const root = attempt(() => realPath(file));
      if (root === undefined) return [];
      const directory = path.dirname(root);
      const moves = moving.includes(member) && edition !== NEW_EDITION;
      return [{ member, root, directory, edition, moves, settingsFile: nearestSettingsFile(directory, RUSTFMT_FILES) }];
    }),
  );
}

/** Works out the formatting and the `style_edition` settings that keep `cargo fmt --check` passing. */
class UpgradeFormatter {
  private readonly rustfmt: Rustfmt;
  private readonly crates: FormattedCrate[];
  private readonly directoryWithoutSettings: string;

  constructor(private readonly input: FormattingInput) {
    this.rustfmt = new Rustfmt(input.signal);
    this.crates = cratesOf(input);
    this.directoryWithoutSettings =
      this.crates.find(({ settingsFile }) => !settingsFile)?.directory ?? input.rootDirectory;
  }

  async changes(): Promise<ToolChanges> {
    const { edited, moving } = this.input;
    const isAffected = (member: Member): boolean =>
      moving.includes(member) || edited.some((file) => isInside(member.directory, file.path));
    const baseline = await this.check(this.crates.filter(({ member }) => isAffected(member)));
    const restyled = await this.changedByNewStyle(baseline);
    const needPin = [...restyled].filter((crate) => !baseline.failing.has(crate) || baseline.unknown.has(crate));
    const pinned = this.pinOldStyle(needPin);
    const keepsOldStyle = (crate: FormattedCrate): boolean =>
      restyled.has(crate) || pinned.files.some((file) => this.wouldGovern(path.dirname(file.path), crate));
    const files = [...(await this.layOut(baseline, keepsOldStyle)), ...pinned.files];
    if (pinned.files.length > 0 || restyled.size === 0) return { ...pinned, files };
    const advice = `\`cargo fmt\` has a new style on edition 2024. Run it in a commit of its own, or keep the old style with \`style_edition = "${OLD_STYLE}"\` in rustfmt.toml.`;
    return { files, settings: [], advice: [advice] };
  }

  /** Runs `rustfmt --check` on crates, once for each combination of edition and settings file. */
  private async check(crates: readonly FormattedCrate[], style?: string): Promise<FormatBaseline> {
    const result: FormatBaseline = { files: new Map(), failing: new Set(), unknown: new Set() };
    const failingMembers = new Set<Member>();
    for (const group of groupBy(crates, ({ edition, settingsFile }) => `${edition} ${settingsFile}`).values()) {
      const settings = { directory: this.input.rootDirectory, edition: group[0]?.edition ?? NEW_EDITION, style };
      const checked = await this.rustfmt.check(unique(group.map(({ root }) => root)), settings);
      for (const crate of group) {
        const files = checked.crates.get(crate.root);
        if (files) result.files.set(crate, files);
        if (files ? [...files.values()].includes(false) : checked.hasErrors) failingMembers.add(crate.member);
        if (checked.ignoresOptions) result.unknown.add(crate);
      }
    }
    return { ...result, failing: new Set(crates.filter(({ member }) => failingMembers.has(member))) };
  }

  /** The `style_edition` that a crate gets on an edition. Crates with the same settings file share one rustfmt run. */
  private styleOf({ settingsFile }: FormattedCrate, edition: string): Promise<string | undefined> {
    return this.rustfmt.styleIn(settingsFile ? path.dirname(settingsFile) : this.directoryWithoutSettings, edition);
  }

  /**
   * The crates that would switch to the 2024 style, and that have a formatted file which the new style would change.
   */
  private async changedByNewStyle(baseline: FormatBaseline): Promise<Set<FormattedCrate>> {
    const changing: FormattedCrate[] = [];
    for (const crate of [...baseline.files.keys()].filter(({ moves }) => moves))
      if ((await this.styleOf(crate, crate.edition)) !== (await this.styleOf(crate, NEW_EDITION))) changing.push(crate);
    // The old edition's parser is used, as the text on disk may not be valid on 2024.
    const restyled = await this.check(changing, NEW_EDITION);
    const isChanged = (crate: FormattedCrate): boolean =>
      [...(baseline.files.get(crate) ?? [])].some(([file, wasFormatted]) =>
        wasFormatted ? restyled.files.get(crate)?.get(file) === false : baseline.unknown.has(crate),
      );
    return new Set(changing.filter(isChanged));
  }

  /**
   * Whether a `rustfmt.toml` in `directory` would apply to a crate, because no other settings file is nearer to the
   * crate.
   */
  private wouldGovern(directory: string, crate: FormattedCrate): boolean {
    const current = crate.settingsFile && path.dirname(crate.settingsFile);
    return isInside(directory, crate.directory) && (current === undefined || isInside(current, directory));
  }

  /**
   * Where to set `style_edition` for a crate: the highest directory in the workspace whose `rustfmt.toml` would apply
   * to this crate, but not to any crate that is already on edition 2024.
   */
  private directoryToPin(crate: FormattedCrate): string {
    const { rootDirectory } = this.input;
    const top = isInside(rootDirectory, crate.directory) ? rootDirectory : crate.member.directory;
    const onNewEdition = this.crates.filter(({ edition }) => edition === NEW_EDITION);
    const isFit = (directory: string): boolean =>
      isInside(top, directory) &&
      this.wouldGovern(directory, crate) &&
      !onNewEdition.some((other) => this.wouldGovern(directory, other));
    return [...ancestors(crate.directory)].findLast(isFit) ?? crate.directory;
  }

  private pinOldStyle(crates: readonly FormattedCrate[]): ToolChanges {
    const { edited, locator } = this.input;
    const byDirectory = new Map(crates.map((crate) => [this.directoryToPin(crate), crate.settingsFile]));
    const files = [...byDirectory].flatMap(([directory, current]) => {
      const isInPlace = current !== undefined && path.dirname(current) === directory;
      const file = isInPlace ? current : path.join(directory, 'rustfmt.toml');
      const update = (): FileUpdate => {
        // rustfmt reads only the nearest settings file, so a new file must start as a copy of the file that applied
        // before.
        const text =
          current === undefined ? '' : (edited.find((one) => one.path === current)?.after ?? readText(current));
        const after = withSetting(file, text, 'style_edition', OLD_STYLE);
        return { path: file, before: isInPlace ? readText(file) : null, after };
      };
      return attempt(update) ?? [];
    });
    const paths = files.map((file) => locator.path(file.path));
    const advice = `rustfmt's style for edition 2024 would change lines that this patch has no need to touch, so the patch keeps the old style. To adopt the new one, remove \`style_edition\` from ${paths.join(' and ')} and run \`cargo fmt\`, in a commit of its own.`;
    return {
      files,
      settings: paths.map((file) => ({ path: file, key: 'style_edition', value: OLD_STYLE })),
      advice: files.length > 0 ? [advice] : [],
    };
  }

  /**
   * Formats each edited file that was formatted before the upgrade. In such a file, rustfmt changes only the code that
   * we edited.
   */
  private async layOut(
    { files }: FormatBaseline,
    keepsOldStyle: (crate: FormattedCrate) => boolean,
  ): Promise<FileUpdate[]> {
    const layOutFile = async (update: FileUpdate): Promise<FileUpdate[]> => {
      const [formatted] = [...files].find(([, own]) => own.get(update.path) === true) ?? [];
      // `cargo fmt` does not follow `include!` or a `mod` in a macro, but an editor may keep such a file formatted.
      const isUnreached = update.path.endsWith('.rs') && ![...files.values()].some((own) => own.has(update.path));
      const crate = isUnreached
        ? [...files.keys()].find(({ directory }) => isInside(directory, update.path))
        : formatted;
      if (!crate) return [];
      const edition = crate.moves ? NEW_EDITION : crate.edition;
      const style = await this.styleOf(crate, keepsOldStyle(crate) ? crate.edition : edition);
      const rootText = update.path === crate.root ? '' : (attempt(() => readText(crate.root)) ?? '');
      const inherited = rootText.includes('rustfmt') ? partialRustfmtSkips(tokenize(rootText)) : [];
      const settings = { directory: crate.directory, edition, style, inherited };
      if (isUnreached) {
        const before = await this.rustfmt.format(update.before ?? '', { ...settings, edition: crate.edition });
        if (!('text' in before) || before.text !== update.before) return [];
      }
      const result = await this.rustfmt.format(update.after, settings);
      return 'text' in result && result.text !== update.after ? [{ ...update, after: result.text }] : [];
    };
    const { edited } = this.input;
    const laidOut: FileUpdate[] = [];
    for (let from = 0; from < edited.length; from += PARALLEL_RUNS)
      laidOut.push(...(await Promise.all(edited.slice(from, from + PARALLEL_RUNS).map(layOutFile))).flat());
    return laidOut;
  }
}

/**
 * The changes that keep `cargo fmt --check` passing. A file in the result replaces the same file in `input.edited`. If
 * rustfmt is not installed, no file changes.
 */
export async function keepFormattingGreen(input: FormattingInput): Promise<ToolChanges> {
  try {
    return await new UpgradeFormatter(input).changes();
  } catch (error) {
    if (!(error instanceof UsageError)) throw error;
    const advice = `rustfmt is not installed, so the patch is not formatted. \`cargo fmt\` has a new style on edition 2024; \`style_edition = "${OLD_STYLE}"\` in rustfmt.toml keeps the old one.`;
    return { files: [], settings: [], advice: input.moving.length > 0 ? [advice] : [] };
  }
}
