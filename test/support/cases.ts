import { expect } from 'vitest';
import { caseBlocks } from '../../scripts/lib/case-files.js';
import { manifest, Tree } from './tree.js';

/** The text of each file, by its path. */
export type Texts = Record<string, string>;

/** A crate before and after. fixtures/README.md describes the format and the directives. */
export interface Case {
  name: string;
  before: Texts;
  after: Texts;
  directives: Map<string, string>;
}

/** Runs the command line in a tree. */
type Migrate = (tree: Tree, args: string[]) => ReturnType<Tree['migrate']>;

const DIRECTIVES =
  'edition args paths remains says skips quiet broken invalid stays doctests clippy bom crlf no-final-newline'.split(
    ' ',
  );

export function mapTexts(texts: Texts, extension: string, change: (text: string) => string): Texts {
  return Object.fromEntries(
    Object.entries(texts).map(([file, text]) => [file, file.endsWith(extension) ? change(text) : text]),
  );
}

function parseCase(block: string): Case {
  const [name, ...lines] = block.trimEnd().split('\n');
  const directives = new Map<string, string>();
  const [before, after]: Texts[] = [{}, {}];
  let file = 'src/lib.rs';
  for (const line of lines) {
    const [, directive, value] = /^@ (\S+) ?(.*)/.exec(line) ?? [];
    if (directive === 'file') before[(file = value)] = after[value] = '';
    else if (DIRECTIVES.includes(directive)) directives.set(directive, value);
    else if (!/^([-+ ]|$)/.test(line)) throw new Error(`${name}: cannot read "${line}"`);
    else
      for (const side of { '-': [before], '+': [after] }[line[0]] ?? [before, after])
        side[file] = `${side[file] ?? ''}${line.slice(1)}\n`;
  }
  const save = (text: string) => {
    const ended = directives.has('no-final-newline') ? text.trimEnd() : text;
    return (directives.has('bom') ? '\uFEFF' : '') + (directives.has('crlf') ? ended.replaceAll('\n', '\r\n') : ended);
  };
  const complete = (texts: Texts) => ({
    'Cargo.toml': manifest(directives.get('edition')),
    ...mapTexts(texts, '.rs', save),
  });
  return { name, directives, before: complete(before), after: complete(after) };
}

export function readCases(): [string, Case[]][] {
  return caseBlocks().map(([file, blocks]) => [file, blocks.map(parseCase)]);
}

/** Whether the case's flags make the tool start cargo or rustfmt. */
export function needsToolchain({ directives }: Case) {
  return /--(verify|tighten|minimal|upgrade|rustfmt)/.test(directives.get('args') ?? '');
}

/** Both the diff and `--write` must turn `before` into `after`, and a second run must have nothing to patch. */
export async function checkCase({ before, after, directives }: Case, migrate: Migrate) {
  const args = ['args', 'paths'].flatMap((directive) => directives.get(directive)?.split(' ') ?? []);
  using dry = new Tree(before);
  const { code, stdout, stderr } = await migrate(dry, args);
  expect(code, stderr).toBe(0);
  expect(dry.snapshot()).toEqual(before);
  if (stdout) expect((await dry.run(['git', 'apply'], { input: stdout })).code).toBe(0);
  expect(dry.snapshot()).toEqual(after);
  if (directives.has('quiet')) expect(stderr).not.toContain('assumed');
  if (directives.has('skips')) {
    using tree = new Tree(before);
    const { skipped } = JSON.parse((await migrate(tree, [...args, '--format', 'json'])).stdout);
    const lines = skipped.map(({ reason, message }: Record<string, string>) => `${reason}: ${message}`);
    expect(lines).toContainEqual(expect.stringMatching(new RegExp(directives.get('skips') ?? '')));
  }

  using written = new Tree(before);
  const report = await migrate(written, [...args, '--write', '--format', 'text']);
  expect(written.snapshot()).toEqual(after);
  if (directives.has('says')) expect(report.stdout + report.stderr).toContain(directives.get('says'));
  const again = await migrate(written, [...args, '--check', '--format', 'diff']);
  expect(again).toMatchObject({ stdout: '', code: directives.has('remains') ? 1 : 0 });
}
