import { migrateSource } from 'rpit-migrate';
import { expect, test } from 'vitest';
import { needRust } from './support/toolchain.js';
import { Tree } from './support/tree.js';

const SITE = 'fn f(s: &str) -> impl Copy { s.len() }';

// In each, every code block that rustdoc compiles has one `$`, which stands for a site.
const MARKDOWN = [
  ...['# Example\n    $', 'x\n\n\t$', 'x\n    $', 'x\n\n    $', 'x\n===\n    $', '    $', 'x\n\n---\n    $'],
  ...['```text\n    ```\n```\n\n```\n$\n```', '````text\n```\n$\n```\n````', '~~~text\n```\n$\n~~~', 'x\n```\n$'],
  ...['x:\n\n 1. a\n\n    ```text\n    $\n    ```', '- a\n\n    $', '- a\n\n      $', '- ```\n  $\n  ```', '-\t\t$'],
  ...['> ```\n> $\n> ```', '>     $', '> a\n    $', '> - a\n>\n>   ```\n>   $\n>   ```', '``` `\n$'],
  ...['<!--\n```\n$\n```\n-->', '<div>\n```\n$\n```\n</div>', '<div>\n\n```\n$\n```', '<pre>\n\n    $\n</pre>'],
  ...['[^a]: b\n\n    $', '[^a]: b\n\n        $', '[^a]: b\n\n    ```\n    $\n    ```', '[a]: b\n    $'],
  ...['a | b\n--|--\n    $', '```\n# $\n```', '```\n##[inline]\n$\n```'],
];
const TAGS = [
  ...['rust', 'Rust', 'rs', 'text', 'no_run,foo', 'foo,no_run', 'rust,foo,no_run', 'foo,rust', 'foo,test_harness'],
  ...['should_panic', 'ignore', 'ignore-wasm32', 'ignore,ignore-wasm32', 'rust ignore', 'compile_fail', 'rust,custom'],
  ...['edition2018', 'edition2018,foo', 'rust2021', 'standalone_crate', '"rust"', 'rust (why)', '(why', 'rust,a=b'],
  ...['{.a}', '{class=a}', '{a}', '{.a', 'text {.a}', 'text{.a}', '.a', 'rust,é', ' rust ,, no_run', 'no\\_run'],
];

const FORMS: Record<string, (lines: string[]) => string> = {
  comments: (lines) => lines.map((line) => `/// ${line}`).join('\n'),
  'comments with CRLF and no space': (lines) => lines.map((line) => `///${line}\r`).join('\n'),
  'a block with stars': (lines) => `/**\n${lines.map((line) => ` * ${line}\n`).join('')} */`,
  'a block without': (lines) => `/**\n${lines.map((line) => `    ${line}\n`).join('')}*/`,
  'a string': (lines) => `#[doc = ${JSON.stringify(lines.join('\n'))}]`,
  'a raw string under cfg_attr': (lines) => `#[cfg_attr(all(), doc = r###"${lines.join('\n')}"###)]`,
  'attributes among comments': (lines) =>
    lines.map((line, index) => (index % 2 ? `#[doc = ${JSON.stringify(line)}]` : `/// ${line}`)).join('\n'),
};

test.for(Object.keys(FORMS))('in %s, a block is patched if rustdoc compiles it', async (form, context) => {
  needRust(context);
  const documents = [...MARKDOWN, ...TAGS.map((tags) => `\`\`\`${tags}\n$\n\`\`\``)];
  const items = documents.map(
    (text, index) => `${FORMS[form](text.replace('$', SITE).split('\n'))}\nfn item${index}() {}\n`,
  );
  using tree = new Tree({ 'lib.rs': items.join('') });
  const list = async (flags: string) =>
    (await tree.run(['rustdoc', '--edition=2021', '--test', 'lib.rs', `--test-args=${flags}`])).stdout;
  const [all, ignored] = [await list('--list'), await list('--list --ignored')];
  const isCompiled = (text: string, index: number) =>
    all.includes(`item${index} `) && !ignored.includes(`item${index} `) && !text.includes('compile_fail');
  const outputs = (await migrateSource(items.join(''))).output.split(/fn item\d+/);
  expect(documents.filter((_, index) => outputs[index].includes('use<>'))).toEqual(documents.filter(isCompiled));
  expect(all).toContain('item0 ');
});
