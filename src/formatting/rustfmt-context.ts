import path from 'node:path';
import type { EditedFile } from '../plan/file-edits.js';
import { findAnywhere } from '../resolve/module-tree.js';
import type { Scope } from '../resolve/scope.js';
import { isInside } from '../support/paths.js';
import type { Selection } from '../scan/selection.js';
import { type Attribute, innerAttributes, outerAttributes } from '../syntax/items/attributes.js';
import type { Source } from '../syntax/source.js';
import { FILE_GROUP } from '../syntax/lex/tokens.js';
import { DEFAULT_EDITION, type Edition, parseEdition } from '../workspace/manifest/edition.js';
import type { Manifest, Package } from '../workspace/manifest/manifest.js';
import { parseToml, type Table, tableAt } from '../workspace/manifest/toml.js';

/** What `cargo fmt` would bring to a file. It gives rustfmt the root of each crate, and rustfmt follows the modules. */
export interface FormatContext {
  /** That of the crate's root, from which the settings are looked up. Any nearer to the file do not count. */
  directory: string;
  edition: { before: Edition; after: Edition };
  /** The root's `#![rustfmt::skip::macros(..)]` and their like, which hold in the whole crate. */
  inherited: string[];
  /** A module around the file is marked `#[rustfmt::skip]`. */
  isSkipped: boolean;
}

function isSkip({ tokens, at, name }: Attribute): boolean {
  return name === 'rustfmt_skip' || (name === 'rustfmt' && tokens.is(at + 2, 'skip'));
}

/** Whether a skip goes on, as in `rustfmt::skip::macros`. */
function isPartial({ tokens, at }: Attribute): boolean {
  return tokens.spelling(at + 3) === '::';
}

function isSkipped({ source, group, declaration, parent }: Scope): boolean {
  const attributes = [...innerAttributes(source.tokens, group), ...(declaration ? outerAttributes(declaration) : [])];
  return attributes.some((one) => isSkip(one) && !isPartial(one)) || (parent !== undefined && isSkipped(parent));
}

function partialSkipsOf({ tokens }: Source): string[] {
  return innerAttributes(tokens, FILE_GROUP)
    .filter((one) => isSkip(one) && isPartial(one))
    .map(({ at }) => `#![${tokens.text.slice(tokens.start(at), tokens.end(tokens.next(at + 5) - 1))}]`);
}

/** The edition that changed manifests give a package, if they are among the changes. */
function newEdition({ manifest, root }: Package, tables: ReadonlyMap<string, Table>): Edition | undefined {
  const changed = (one: Manifest): Table | undefined => tables.get(one.path);
  const own = tableAt(changed(manifest) ?? manifest.table, 'package')?.['edition'];
  if (tableAt(own)) return parseEdition(tableAt(changed(root), 'workspace', 'package')?.['edition']);
  return changed(manifest) && parseEdition(own);
}

export function formatContexts(changes: readonly EditedFile[], selection: Selection): (file: Source) => FormatContext {
  const manifests = changes.filter(({ file }) => path.basename(file.path) === 'Cargo.toml');
  const tables = new Map(manifests.map(({ file, after }) => [file.path, parseToml(file.path, after)]));
  return (file) => {
    // `cargo fix` may change a file that the run had passed over.
    const elsewhere = (): Scope | undefined =>
      selection
        .crates()
        .flatMap((crate) => {
          const source =
            crate.pkg && isInside(crate.pkg.manifest.directory, file.path) && crate.loader.source(file.path);
          return (source && findAnywhere(crate, source)) || [];
        })
        .at(0);
    const scope = selection.scannedSourceOf(file.path)?.scope ?? elsewhere();
    const { pkg, edition = DEFAULT_EDITION } = scope?.crate ?? {};
    const root = scope?.crate.root.source ?? file;
    return {
      directory: path.dirname(root.path),
      edition: { before: edition, after: (pkg && newEdition(pkg, tables)) ?? edition },
      inherited: root.path === file.path ? [] : partialSkipsOf(root),
      isSkipped: scope !== undefined && isSkipped(scope),
    };
  };
}
