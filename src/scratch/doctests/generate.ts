// Compiles doctests without running them. rustdoc cannot do that on stable Rust, and would need a full build of every
// dependency. So we turn the doctests into example targets in the scratch copy, which the usual `cargo check` compiles.
//
// A crate for each doctest would be slow. So, like rustdoc on edition 2024, we merge most doctests of a package into
// one crate, with a module for each.
import path from 'node:path';
import { applyEdits, type Edit, insertion } from '../../rewrite/edits.js';
import { groupBy } from '../../support/collections.js';
import { outlineOfDoctest } from '../../syntax/doctests/program.js';
import type { Span } from '../../syntax/lex/tokens.js';
import type { Source } from '../../syntax/source.js';
import type { Configuration } from '../../toolchain/configuration.js';
import type { Edition } from '../../workspace/manifest/edition.js';
import type { FileSpan } from '../diagnostic.js';
import type { Draft } from '../draft.js';
import { PROBE_ITEM } from '../probes.js';
import { SourceMap } from '../source-map.js';
import { type ExampleTarget, withExamples } from './manifest.js';

const FOLDER = '.rpit-doctests';

/** A library whose doctests are compiled. */
export interface DocumentedLibrary {
  packageDirectory: string;
  crateName: string;
  /** The attributes that the library's `#![doc(test(attr(..)))]` adds to every doctest. */
  attributes: string;
}

export interface DoctestToCompile {
  /** Identifies the doctest across builds. */
  id: number;
  library: DocumentedLibrary;
  source: Source;
  /** The Rust file whose documentation contains or includes the doctest. */
  hostFile: string;
  edition: Edition;
  /** The `cfg` predicate of the documented item. */
  condition: string;
  hasOwnCrate: boolean;
}

/** The example targets that we generate in order to compile doctests. */
export interface GeneratedDoctests {
  /** The generated files, and the manifests that name them. */
  texts: ReadonlyMap<string, string>;
  /** For each generated doctest file, a function that maps a span in that file back to the user's documentation. */
  origins: ReadonlyMap<string, (span: Span) => FileSpan>;
}

export type DoctestGenerator = (tried: Draft, configuration: Configuration) => GeneratedDoctests;

export const NO_DOCTESTS: GeneratedDoctests = { texts: new Map(), origins: new Map() };

/**
 * The attributes of a generated crate. It allows `dead_code` as nothing calls `main`, and `unknown_lints` as our probe
 * names a made-up lint.
 */
function rootAttributes({ attributes }: DocumentedLibrary): string {
  return `${attributes || '#![allow(unused)]'} #![allow(dead_code, unknown_lints, unexpected_cfgs)] `;
}

/** What must be inserted into a doctest to make it a module or a crate. */
function wrapperOf({ source, library, condition, hasOwnCrate }: DoctestToCompile): Edit[] {
  const { endOfAttributes, endOfPreamble, hasMain, returnsResult } = outlineOfDoctest(source);
  const declaresLibrary = new RegExp(`extern\\s+crate\\s+(r#)?${library.crateName}\\b`).test(source.code);
  const externCrate = `#[allow(unused_extern_crates)] extern crate r#${library.crateName};`;
  const main = returnsResult ? ' fn main() -> ::std::result::Result<(), impl ::std::fmt::Debug> {' : ' fn main() {';
  return [
    insertion(0, `#![cfg(${condition})] ${hasOwnCrate ? rootAttributes(library) : ''}`),
    ...(hasOwnCrate && !declaresLibrary && source.mayMention(library.crateName)
      ? [insertion(endOfAttributes, externCrate)]
      : []),
    ...(hasMain ? [] : [insertion(endOfPreamble, main)]),
    insertion(source.code.length, `\n${hasMain ? '' : '}'} ${PROBE_ITEM}\n`),
  ];
}

/**
 * Where to write a doctest. A doctest that uses `include!` must be where its relative paths start: beside the
 * documented Rust file, or from edition 2024 on, beside the Markdown file that holds the doctest.
 */
function fileOf({ id, source, library, hostFile, edition }: DoctestToCompile): string {
  if (!source.mayMention('include')) return path.join(library.packageDirectory, FOLDER, `${id}.rs`);
  return path.join(path.dirname(edition >= 2024 ? source.path : hostFile), `${FOLDER}-${id}.rs`);
}

/** The text of the root file of the merged crate, which declares a module for each doctest. */
function mergedRoot(library: DocumentedLibrary, modules: readonly DoctestToCompile[]): string {
  const folder = path.join(library.packageDirectory, FOLDER);
  const declarations = modules.map(
    (one) => `#[path = ${JSON.stringify(path.relative(folder, fileOf(one)))}] mod doctest_${one.id};\n`,
  );
  return `${rootAttributes(library)}\n${declarations.join('')}`;
}

export function generateDoctests(all: readonly DoctestToCompile[], tried: Draft): GeneratedDoctests {
  const texts = new Map<string, string>();
  const origins = new Map<string, (span: Span) => FileSpan>();
  for (const [library, doctests] of groupBy(all, (doctest) => doctest.library)) {
    const examples: ExampleTarget[] = doctests
      .filter(({ hasOwnCrate }) => hasOwnCrate)
      .map((doctest) => ({ name: `rpit_doctest_${doctest.id}`, file: fileOf(doctest), edition: doctest.edition }));
    const modules = doctests.filter(({ hasOwnCrate }) => !hasOwnCrate);
    const merged = path.join(library.packageDirectory, FOLDER, 'merged.rs');
    if (modules[0])
      examples.push({ name: `rpit_doctests_${library.crateName}`, file: merged, edition: modules[0].edition });

    const manifest = path.join(library.packageDirectory, 'Cargo.toml');
    texts.set(manifest, withExamples(manifest, tried.textOf(manifest), examples));
    if (modules.length > 0) texts.set(merged, mergedRoot(library, modules));
    for (const doctest of doctests) {
      const { code, path: file, offset } = doctest.source;
      const wrapper = wrapperOf(doctest);
      const map = new SourceMap().after(wrapper);
      texts.set(fileOf(doctest), applyEdits(code, wrapper));
      origins.set(fileOf(doctest), (span) => {
        const { start, end } = map.toOriginal(span);
        return { file, start: offset + start, end: offset + end };
      });
    }
  }
  return { texts, origins };
}
