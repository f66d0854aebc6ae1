// Generators need a look after an upgrade: some wrote code that we changed, and some read code that we changed.
import path from 'node:path';
import type { ReviewItem } from '../../findings/upgrade.js';
import type { Member } from '../../toolchain/metadata.js';
import { isFile } from '../../workspace/files/disk.js';
import type { UpgradeContext } from '../context.js';
import type { UpgradeProgress } from '../progress.js';

/** These look for `#[no_mangle]` in the source. An old version silently leaves out a function with the new form. */
const SOURCE_READERS = ['cbindgen', 'csbindgen', 'cheddar', 'rusty-cheddar', 'moz-cheddar'];

function sourceReadersOf({ directory, dependencies }: Member): { name: string; file: string }[] {
  const settings = path.join(directory, 'cbindgen.toml');
  const used = dependencies
    .filter((name) => SOURCE_READERS.includes(name))
    .map((name) => ({ name, file: path.join(directory, 'Cargo.toml') }));
  return used.length === 0 && isFile(settings) ? [{ name: 'cbindgen', file: settings }] : used;
}

export function reviewOfGenerators(
  { draft, appliedFixes }: UpgradeProgress,
  { reader, workspace, locator }: UpgradeContext,
): ReviewItem[] {
  const item = (file: string, message: string): ReviewItem => ({
    kind: 'generator',
    path: locator.path(file),
    start: null,
    message,
  });
  const edited = reader.generated
    .filter((file) => draft.files.has(file))
    .map((file) =>
      item(
        file,
        'This generated file had to change for edition 2024. Update its generator too, or the next run of that will undo the change.',
      ),
    );
  const hasNewAttributes = appliedFixes.some(({ name }) =>
    ['unsafe-attribute', 'unsafe_attr_outside_unsafe'].includes(name),
  );
  const readers = (hasNewAttributes ? workspace.metadata.members.flatMap(sourceReadersOf) : []).map(({ name, file }) =>
    item(
      file,
      `${name} reads the source, and an older version may not know \`#[unsafe(no_mangle)]\`. Check that its output still has every function.`,
    ),
  );
  return [...edited, ...readers];
}
