import type { Finding, Skipped } from '../findings/model.js';
import { counted } from '../support/counting.js';
import { attempt } from '../support/errors.js';
import { ancestors, entryIn } from '../support/paths.js';
import { isFile } from '../workspace/files/disk.js';
import { type Manifest, type Package, packageTable } from '../workspace/manifest/manifest.js';
import { readToml, tableAt } from '../workspace/manifest/toml.js';
import type { DraftFile } from './draft.js';

/** A workspace takes its resolver from the edition of its root package, unless it names one. */
export function adviceOnResolver(root: Manifest, moved: readonly Package[], shownPath: string): string[] {
  const rootPackage = packageTable(root);
  if ((tableAt(root.table, 'workspace')?.['resolver'] ?? rootPackage?.['resolver']) !== undefined) return [];
  if (!rootPackage)
    return [
      `${shownPath} names no resolver, so it stays at 1 and cargo will warn of that. Add \`resolver = "3"\` under [workspace] for that of edition 2024, or "1" to keep it.`,
    ];
  const { edition = 2024 } = moved.find(({ manifest }) => manifest === root) ?? {};
  if (edition === 2024) return [];
  const old = edition === 2021 ? 2 : 1;
  const features = old === 1 ? 'no longer shares features with build and dev dependencies, and ' : '';
  return [
    `Cargo's resolver changes from ${old} to 3, which ${features}prefers dependencies that fit \`rust-version\` at the next update. To keep the old one, add \`resolver = "${old}"\` to ${shownPath}.`,
  ];
}

function hasOwnStyle({ manifest }: Package): boolean {
  const file = [...ancestors(manifest.directory)]
    .flatMap((directory) => ['.rustfmt.toml', 'rustfmt.toml'].map((name) => entryIn(directory, name)))
    .find(isFile);
  return file !== undefined && attempt(() => readToml(file))?.['style_edition'] !== undefined;
}

export function adviceOnStyle(moved: readonly Package[]): string[] {
  return moved.every(hasOwnStyle)
    ? []
    : [
        '`cargo fmt` has a new style on 2024. Run it as a commit of its own, or keep the old style with `style_edition = "2021"` in rustfmt.toml.',
      ];
}

/** `cargo fix` keeps the old meaning at any cost to the reader, and formats nothing. */
export function adviceOnFixes(files: readonly Pick<DraftFile, 'original' | 'text'>[], isFormatted: boolean): string[] {
  const changed = files.filter(({ original, text }) => original !== text);
  const added = (pattern: RegExp): number =>
    changed.reduce(
      (sum, { original, text }) => sum + (text.match(pattern)?.length ?? 0) - (original.match(pattern)?.length ?? 0),
      0,
    );
  const counts = [
    { count: added(/\bmatch\b/g), what: '`match` for an `if let`' },
    { count: added(/:\s*expr_2021\b/g), what: '`expr_2021`' },
  ].filter(({ count }) => count > 0);
  if (counts.length === 0) return [];
  const written = counts.map(({ count, what }) => `${what} in ${counted(count, 'place')}`).join(' and ');
  return [
    `To keep the old meaning, cargo fix wrote ${written}. Most code is as well without; revert those, or see --no-cargo-fix.${isFormatted ? '' : ' --rustfmt lays them out.'}`,
  ];
}

/** What may be behind the errors on edition 2024. */
export function curesFor(findings: readonly Finding[], skipped: readonly Skipped[], hasRunCargoFix: boolean): string[] {
  const undone = findings.filter(({ patched, failsCheck }) => !patched && failsCheck);
  const cure = (count: number, text: (sites: string) => string): string[] =>
    count > 0 ? [text(counted(count, 'site'))] : [];
  const passedOver = skipped.filter(({ changesMeaning }) => changesMeaning);
  const cures = [
    ...cure(
      undone.filter(({ kind }) => kind === 'breaking').length,
      (sites) => `Add --allow-breaking to patch ${sites} more, which could break callers in other crates.`,
    ),
    ...cure(
      undone.filter(({ kind }) => kind === 'manual').length,
      (sites) => `Change ${sites} by hand (manual), as shown above, and run again.`,
    ),
    ...new Set(passedOver.map(({ message, cure: text }) => `Passed over ${message}. ${text}.`)),
    ...(hasRunCargoFix ? [] : ['Leave out --no-cargo-fix to have cargo make the changes that are not about captures.']),
  ];
  return cures.length > 0
    ? cures
    : ['Mend these places by hand, in a way that compiles on both editions, and run again.'];
}
