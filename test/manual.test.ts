// Keeps the README and the pages under docs/ true: what they show is what the tool does, and their links lead somewhere.
import fs from 'node:fs';
import path from 'node:path';
import MarkdownIt from 'markdown-it';
import { expect, test } from 'vitest';
import { PROJECT } from '../scripts/lib/shell.js';
import { needRust, needWindowsStd } from './support/toolchain.js';
import { BEFORE, manifest, Tree } from './support/tree.js';
import { dependingOn, needing, workspace } from './support/upgrade.js';

const read = (file: string) => fs.readFileSync(path.join(PROJECT, file), 'utf8');
const tokensOf = (page: string) => new MarkdownIt().parse(read(page), {});
const PAGES = ['README.md', ...fs.readdirSync(path.join(PROJECT, 'docs')).map((name) => `docs/${name}`)];

/** Replaces the content of the first code block of a language. */
function withBlock(page: string, language: string, content: string) {
  const block = new RegExp(`^\`\`\`${language}\\n.*?^\`\`\`$`, 'ms');
  expect(page).toMatch(block);
  return page.replace(block, () => `\`\`\`${language}\n${content}\`\`\``);
}

// `npx vitest run test/manual.test.ts --update` writes the new output into the README.
test("the README shows the real output of the demo crate's upgrade", async (context) => {
  needWindowsStd(context);
  if (process.platform !== 'linux') context.skip('the README shows a run on Linux');
  using tree = new Tree();
  fs.cpSync(path.join(PROJECT, 'fixtures/demo'), tree.root, { recursive: true });
  const { stdout, stderr } = await tree.migrate(['--upgrade']);
  const page = withBlock(withBlock(read('README.md'), 'diff', stdout), 'text', stderr);
  await expect(page).toMatchFileSnapshot(path.join(PROJECT, 'README.md'));
});

test("the README's program stops compiling on 2024, and --tighten gives the fix that it shows", async (context) => {
  needRust(context);
  const [program, fixed] = tokensOf('README.md').filter(({ info }) => info === 'rust');
  using tree = Tree.crate({ 'src/main.rs': program.content });
  const check = () => tree.run(['cargo', 'check', '--offline', '--color=never']);
  expect((await check()).code).toBe(0);
  tree.write({ 'Cargo.toml': manifest('2024') });
  expect((await check()).stderr).toContain(/error\[.*/.exec(program.content)?.[0]);
  await tree.migrate(['src/main.rs', '--tighten', '--write']);
  expect(tree.read('src/main.rs')).toContain(fixed.content);
  expect((await check()).code).toBe(0);
});

test("--tighten on the caller's file says to name the function's file, which then works", async (context) => {
  needRust(context);
  using tree = new Tree({
    'Cargo.toml': manifest('2024'),
    'src/lib.rs': `mod text;\n${needing('text::size')}`,
    'src/text.rs': BEFORE,
  });
  expect((await tree.migrate(['src/lib.rs', '--tighten'])).stderr).toContain('Name the file that defines it.');
  expect((await tree.migrate(['src/text.rs', '--tighten', '--write'])).stderr).not.toContain('Name the file');
  expect((await tree.run(['cargo', 'check', '--offline'])).code).toBe(0);
});

test('the refusal for a borrow error on 2024 advises --tighten, after which the upgrade works', async (context) => {
  needRust(context);
  using tree = new Tree({
    'Cargo.toml': workspace(['a', 'b']),
    'a/Cargo.toml': manifest('2024', '', 'a'),
    'a/src/lib.rs': BEFORE,
    'b/Cargo.toml': dependingOn('b', 'a', '2024'),
    'b/src/lib.rs': needing('a::size'),
  });
  expect(await tree.migrate(['--upgrade'])).toMatchObject({
    code: 2,
    stderr: expect.stringContaining('--tighten --write'),
  });
  await tree.migrate(['--tighten', '--write']);
  expect((await tree.migrate(['--upgrade'])).code).toBe(0);
});

/** The anchors that GitHub gives the headings of a page. */
function anchorsOf(page: string) {
  const tokens = tokensOf(page);
  return tokens
    .filter((_, index) => tokens[index - 1]?.type === 'heading_open')
    .map(({ content }) =>
      content
        .toLowerCase()
        .replace(/[^\w -]/g, '')
        .replaceAll(' ', '-'),
    );
}

test.for(PAGES)('every relative link in %s leads somewhere', (page) => {
  const links = tokensOf(page)
    .flatMap(({ children }) => children ?? [])
    .flatMap((token) => token.attrGet('href') ?? [])
    .map(String)
    .filter((link) => !/^https?:/.test(link));
  const broken = links.filter((link) => {
    const [file, anchor] = link.split('#');
    const target = file === '' ? page : path.join(path.dirname(page), file);
    return !fs.existsSync(path.join(PROJECT, target)) || (anchor !== undefined && !anchorsOf(target).includes(anchor));
  });
  expect(broken).toEqual([]);
});
