import { changesMade, type FunctionPatch } from '../plan/function-patch.js';
import { describeVersion } from '../plan/rust-version.js';
import { unique } from '../support/collections.js';
import { someOf } from '../support/counting.js';
import type { Selection } from '../scan/selection.js';
import type { Scan } from '../scan/scan.js';
import { RELEASES, versionsBefore } from '../workspace/manifest/rust-version.js';
import type { Locator } from './locator.js';

function rustVersionNote(patches: readonly FunctionPatch[]): string[] {
  const withUseBounds = patches.filter((patch) => changesMade(patch).some(({ useBound }) => useBound));
  const packages = unique(withUseBounds.flatMap(({ fn }) => fn.enclosure.scope.crate.pkg ?? []));
  const older = packages.flatMap((pkg) =>
    versionsBefore(pkg, RELEASES.useBound).map((version) => describeVersion(pkg, version)),
  );
  return older.length === 0
    ? []
    : [`\`use<..>\` needs Rust 1.${RELEASES.useBound}, so the patch raises the MSRV; ${someOf(unique(older).sort())}`];
}

function prematureEditionNote(patches: readonly FunctionPatch[]): string[] {
  const isPremature = ({ fn: { scanned, enclosure } }: FunctionPatch): boolean =>
    scanned.edition === 2024 && enclosure.scope.crate.edition < 2024;
  if (!patches.some((patch) => isPremature(patch) && changesMade(patch).length > 0)) return [];
  return [
    '--edition 2024 says what the code was written for, so this patch compiles only once Cargo.toml says 2024 too; to migrate older code, leave the flag out',
  ];
}

/**
 * Notes on generated code that we cannot read: build script output and `quote!` templates. Crates on edition 2024 need
 * no such note.
 */
function unseenCodeNotes({ buildOutputUsers }: Selection, { templates }: Scan, locator: Locator): string[] {
  const places = templates.flatMap(({ scanned, span }) =>
    scanned.edition < 2024 ? [locator.show(scanned.scope.source, span.start)] : [],
  );
  return [
    ...(buildOutputUsers.length === 0
      ? []
      : [
          `the output of a build script is included in ${someOf(buildOutputUsers.map((file) => locator.path(file)).sort())}, and is not read; if a function in it returns \`impl Trait\`, make the script write \`use<..>\``,
        ]),
    ...(places.length === 0
      ? []
      : [
          `a \`quote!\` template returns \`impl Trait\` at ${someOf(places.sort())}, and the code that it generates is not read; check by hand whether that needs \`use<..>\``,
        ]),
  ];
}

/** The notes that apply to a run as a whole, and not to any one finding. */
export function notesOn(
  selection: Selection,
  scan: Scan,
  patches: readonly FunctionPatch[],
  locator: Locator,
): string[] {
  const links = selection.outwardLinks.map(
    (link) =>
      `${locator.path(link)} is a link to somewhere outside the given paths and was skipped; pass it as a path to include it`,
  );
  return [
    ...links,
    ...selection
      .cargoFileErrors()
      .map(
        ({ path, message }) =>
          `${locator.path(path)} cannot be read, so the types of dependencies are unknown: ${message}`,
      ),
    ...unseenCodeNotes(selection, scan, locator),
    ...rustVersionNote(patches),
    ...prematureEditionNote(patches),
  ];
}
