import { expect } from 'vitest';
import { caseBlocks } from '../../scripts/lib/case-files.js';
import { capturesIn, messagesIn, ORACLE_ENV, ORACLE_FLAGS } from '../../scripts/lib/rustc.js';
import { manifest, Tree } from './tree.js';

type Texts = Record<string, string>;

/** A crate before and after. fixtures/README.md describes the format and the directives. */
export interface Case {
  name: string;
  before: Texts;
  after: Texts;
  directives: Map<string, string>;
}

const DIRECTIVES =
  'edition args paths remains says skips quiet broken invalid stays doctests clippy bom crlf no-final-newline'.split(
    ' ',
  );

function mapTexts(texts: Texts, extension: string, change: (text: string) => string): Texts {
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

export function startsProcesses({ directives }: Case) {
  return /--(verify|tighten|rustfmt)/.test(directives.get('args') ?? '');
}

/** The command line turns `before` into `after`, by its diff and by `--write` alike, and then has no more to patch. */
export async function check({ before, after, directives }: Case) {
  const args = ['args', 'paths'].flatMap((directive) => directives.get(directive)?.split(' ') ?? []);
  using dry = new Tree(before);
  const { code, stdout, stderr } = await dry.migrate(args);
  expect(code, stderr).toBe(0);
  expect(dry.snapshot()).toEqual(before);
  if (stdout) expect((await dry.run(['git', 'apply'], { input: stdout })).code).toBe(0);
  expect(dry.snapshot()).toEqual(after);
  if (directives.has('quiet')) expect(stderr).not.toContain('assumed');
  if (directives.has('skips')) {
    using tree = new Tree(before);
    const { skipped } = await tree.json(args);
    const lines = skipped.map(({ reason, message }: Record<string, string>) => `${reason}: ${message}`);
    expect(lines).toContainEqual(expect.stringMatching(new RegExp(directives.get('skips') ?? '')));
  }

  using written = new Tree(before);
  const report = await written.migrate([...args, '--write', '--format', 'text']);
  expect(written.snapshot()).toEqual(after);
  if (directives.has('says')) expect(report.stdout + report.stderr).toContain(directives.get('says'));
  const again = await written.migrate([...args, '--check', '--format', 'diff']);
  expect(again).toMatchObject({ stdout: '', code: directives.has('remains') ? 1 : 0 });
}

async function expectToCompile(files: Texts, denied: string[], withDoctests = false) {
  using tree = new Tree(files);
  const env = { RUSTFLAGS: denied.map((lint) => `-D${lint}`).join(' ') };
  for (const command of [['check', '--all-targets'], ...(withDoctests ? [['test', '--doc']] : [])]) {
    const { code, stdout, stderr } = await tree.run(['cargo', ...command, '--workspace', '--offline'], { env });
    expect(code, stdout + stderr).toBe(0);
  }
}

async function expectNoWarning(files: Texts) {
  using tree = new Tree(files);
  const { code, stderr } = await tree.run([
    'cargo',
    'clippy',
    '--all-targets',
    '--workspace',
    '--offline',
    '--',
    '-Dwarnings',
  ]);
  expect(code, stderr).toBe(0);
}

async function capturesOf(files: Texts) {
  using tree = new Tree(files);
  const command = [
    'cargo',
    'rustc',
    '--offline',
    '--package=case',
    'src/main.rs' in files && !('src/lib.rs' in files) ? '--bin=case' : '--lib',
    '--profile=check',
    '--message-format=json',
    '--',
    ...ORACLE_FLAGS,
  ];
  const { code, stdout, stderr } = await tree.run(command, { env: ORACLE_ENV });
  const captures = messagesIn(stdout).flatMap((message) => capturesIn(message)?.length ?? []);
  // rustc reports captures as errors, so a failure with none means that it never got that far.
  if (captures.length === 0) expect(code, stderr).toBe(0);
  return captures;
}

/** rustc agrees that `after` is right: it compiles on both editions, and captures what `before` did. */
export async function checkWithRustc({ before, after, directives }: Case) {
  const denied = ['unused_imports', 'unused_parens', 'dead_code'];
  const isComplete = !directives.has('remains') && !directives.has('stays');
  await expectToCompile(
    after,
    isComplete ? [...denied, 'impl_trait_overcaptures'] : denied,
    directives.has('doctests'),
  );
  if (directives.has('clippy')) await expectNoWarning(after);
  if (directives.get('edition') === '2024') return;
  const bumped = mapTexts(after, 'Cargo.toml', (text) => text.replace(/"20(15|18|21)"/g, '"2024"'));
  if (isComplete) await expectToCompile(bumped, denied, directives.has('doctests'));
  if (!directives.has('broken')) expect(await capturesOf(after)).toEqual(await capturesOf(before));
}
