import path from 'node:path';
import { replacement } from '../../syntax/edit.js';
import { portablePath } from '../../support/paths.js';
import { literalAt } from '../../syntax/lex/strings.js';
import { type Token, tokensSpelled } from '../../syntax/lex/token.js';
import { isFile } from '../../workspace/files/disk.js';
import { editionGuide } from '../rule-doc.js';
import type { EditionRule } from './rule.js';

/** The string that a path starts with, in `include!("..")` or `include!(concat!("..", ..))`. */
function firstLiteral(macroName: Token): Token | undefined {
  const input = macroName.next.next;
  if (!macroName.next.is('!') || !input.isOpener) return undefined;
  return input.next.is('concat') ? firstLiteral(input.next) : input.next;
}

export const doctestIncludePath: EditionRule = {
  name: 'doctest-include-path',
  edition: 2024,
  replacesLints: [],
  isUpgradeOnly: true,
  summary: 'Under `--upgrade`, corrects `include!` paths in the doctests of an included Markdown file',
  doc: {
    what: [
      'Rewrites a relative path in `include!`, `include_str!` or `include_bytes!` in a doctest of a Markdown file that `#[doc = include_str!(..)]` includes.',
    ],
    why: [
      'Before edition 2024, such a path is relative to the Rust file that includes the Markdown. On 2024 it is relative to the Markdown file. No lint of rustc reports this.',
    ],
    fixSafety: [
      'The new path names the same file, but only on edition 2024, so the rule runs only under `--upgrade`. In a crate that is on 2024 already, a path is changed only if its file is missing at the new place and exists at the old one.',
    ],
    references: [editionGuide('Rustdoc nested include! change', 'rust-2024/rustdoc-nested-includes')],
  },
  example: {
    edition: 2021,
    before: '// In README.md, which src/lib.rs includes.\nlet data = include_str!("../data.txt");',
    after: '// In README.md, which src/lib.rs includes.\nlet data = include_str!("data.txt");',
  },
  prefilter: /\binclude(_str|_bytes)?\s*!/,
  *find({ scope: { source }, hostFile, isOnNewEdition }) {
    const [oldBase, newBase] = [path.dirname(hostFile.path), path.dirname(source.path)];
    if (oldBase === newBase || !source.doctest?.isWholeDocument) return;
    for (const name of ['include', 'include_str', 'include_bytes'].flatMap((one) =>
      tokensSpelled(source.tokens, one),
    )) {
      const literal = firstLiteral(name);
      const written = literal && literalAt(source.tokens, literal.index);
      if (!literal || !written || path.isAbsolute(written)) continue;
      const target = path.resolve(oldBase, written);
      const newTarget = path.resolve(newBase, written);
      if (target === newTarget || (isOnNewEdition && (isFile(newTarget) || !isFile(target)))) continue;
      const corrected = (portablePath(newBase, target) || '.') + (written.endsWith('/') ? '/' : '');
      yield {
        span: literal.span,
        message: 'on edition 2024, this path is relative to the Markdown file',
        edits: [replacement(literal.span, JSON.stringify(corrected))],
      };
    }
  },
};
