import { keepFormattingGreen } from '../../formatting/keep-green.js';
import type { FileUpdate, ToolChanges } from '../../formatting/settings-file.js';
import { wordEditsBetween } from '../../rewrite/word-edits.js';
import type { Step } from '../context.js';
import { type UpgradeProgress, withResults } from '../progress.js';
import { moveToolSettings } from '../tool-settings.js';

function withChanges(progress: UpgradeProgress, { files, settings, advice }: ToolChanges): UpgradeProgress {
  const draft = files.reduce(
    (soFar, { path, before, after }) =>
      before === null
        ? soFar.withNewFile(path, after)
        : soFar.withFileEdits(path, wordEditsBetween(soFar.textOf(path), after)),
    progress.draft,
  );
  return withResults({ ...progress, draft }, { settings, advice });
}

/** Moves the settings of rustfmt and clippy with the manifest, and keeps `cargo fmt --check` passing. */
export const keepToolsWorking: Step = async (start, { request, workspace, moving, locator }) => {
  const input = {
    rootDirectory: request.root.directory,
    members: workspace.metadata.members,
    moving: [...moving.keys()],
    locator,
  };
  const progress = withChanges(start, moveToolSettings(input));
  const edited = [...progress.draft.files].map(([path, { original, text }]): FileUpdate => ({
    path,
    before: original ?? null,
    after: text,
  }));
  if (edited.length === 0) return progress;
  return withChanges(progress, await keepFormattingGreen({ ...input, edited, signal: request.options.signal }));
};
