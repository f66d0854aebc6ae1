// Writes src/resolve/std-table.ts. The toolchain's rust-docs give the paths and parameters; rustc gives the variance
// and the outlives requirements of each generic type.
import { execFileSync, spawnSync } from 'node:child_process';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import type { StdItemInfo } from '../src/resolve/std.js';

const rustc = (...args: string[]): string => execFileSync('rustc', args, { encoding: 'utf8' }).trim();
const docs = path.join(rustc('--print', 'sysroot'), 'share/doc/rust/html');
const items = new Map<string, StdItemInfo>();
const generics = new Map<string, string[]>();
const supertraits = new Map<string, string[]>();
const reexports: { module: string; name: string; target: string }[] = [];

function plainText(html: string): string {
  return html
    .replace(/<[^>]*>/g, ' ')
    .replaceAll('&lt;', '<')
    .replaceAll('&gt;', '>')
    .replaceAll('&#39;', "'")
    .replaceAll('&amp;', '&');
}

function pathOfPage(file: string): string {
  return path
    .relative(docs, file)
    .replace(/[\\/]index\.html$/, '')
    .replace(/\w+\.(\w+)\.html$/, '$1')
    .replace(/[\\/]/g, '::');
}

/** The parameters after `name` in a declaration, without bounds or defaults. */
function parametersOf(declaration: string, name: string): string[] {
  let list = new RegExp(`\\b${name}\\s*<(.*)`, 's').exec(declaration.replaceAll('->', ''))?.[1];
  if (list === undefined || !new RegExp(`(struct|enum|union|type|trait) ${name}\\s*<`).test(declaration)) return [];
  while (/^[^>]*</.test(list)) list = list.replace(/<[^<>]*>/, '');
  return list
    .slice(0, list.indexOf('>'))
    .split(',')
    .flatMap((param) => /const \w+:\s*\w+|'?\w+/.exec(param)?.[0] ?? []);
}

function readItem(file: string, kind: string, name: string): void {
  const html = fs.readFileSync(file, 'utf8');
  const declarationHtml = /<pre class="rust item-decl">(.*?)<\/pre>/s.exec(html)?.[1] ?? '';
  const declaration = plainText(declarationHtml);
  const params = parametersOf(declaration, name);
  const lifetimes = params.filter((param) => param.startsWith("'")).length;
  const entry: StdItemInfo = { kind: kind === 'trait' ? 'trait' : 'type', ...(lifetimes > 0 && { lifetimes }) };
  const itemPath = pathOfPage(file);
  items.set(itemPath, entry);
  if (kind !== 'trait') {
    if (params.length > 0) generics.set(itemPath, params);
    return;
  }
  const associated = [...declaration.matchAll(/\btype\s+(\w+)/g)].map((match) => match[1] ?? '');
  if (associated.length > 0) entry.associated = associated;
  const head = declarationHtml.split(/\{|<div class="where">/)[0] ?? '';
  if (/:.*'static/s.test(plainText(head))) entry.isStatic = true;
  supertraits.set(
    itemPath,
    [...head.matchAll(/class="trait" href="([^"#]+)"/g)].map((match) =>
      pathOfPage(path.resolve(path.dirname(file), match[1] ?? '')),
    ),
  );
}

function readModule(directory: string): void {
  const index = path.join(directory, 'index.html');
  const module = pathOfPage(index);
  items.set(module, { kind: 'mod' });
  const sidebar = fs.readdirSync(directory).find((name) => name.startsWith('sidebar-items'));
  const listed =
    sidebar === undefined
      ? '{}'
      : (/\{.*\}/s.exec(fs.readFileSync(path.join(directory, sidebar), 'utf8'))?.[0] ?? '{}');
  for (const [kind, names] of Object.entries(JSON.parse(listed) as Record<string, string[]>)) {
    for (const name of names) {
      if (kind === 'mod') readModule(path.join(directory, name));
      else if (['struct', 'enum', 'union', 'type', 'trait'].includes(kind))
        readItem(path.join(directory, `${kind}.${name}.html`), kind, name);
    }
  }
  for (const [, line = ''] of fs.readFileSync(index, 'utf8').matchAll(/<code>(pub use .*?)<\/code>/g)) {
    const href = /class="(?:mod|struct|enum|union|type|trait)" href="([^"#]+)"/.exec(line)?.[1];
    const name = /(\w+|\*)\s*;$/.exec(plainText(line))?.[1];
    if (href !== undefined && name !== undefined)
      reexports.push({ module, name, target: pathOfPage(path.resolve(directory, href)) });
  }
}

interface Diagnostic {
  message: string;
  code: { code: string } | null;
  spans: { line_start: number }[];
  children: { message: string }[];
}

/** Wraps each type in a struct that rustc is asked to describe, one to a line. */
function describe(paths: string[]): { path: string; diagnostic: Diagnostic }[] {
  const wrappers = paths.map((itemPath, index) => {
    const params = generics.get(itemPath) ?? [];
    const args = params.map((param) => param.replace(/const (\w+):.*/, '$1'));
    return `#[rustc_variance] #[rustc_outlives] struct W${index}<${params.join()}>(${itemPath}<${args.join()}>);`;
  });
  const input = ['#![feature(rustc_attrs)] extern crate alloc; extern crate proc_macro;', ...wrappers].join('\n');
  const args = [
    '-',
    '--edition=2021',
    '--crate-type=lib',
    '--emit=metadata',
    '--error-format=json',
    '--out-dir',
    os.tmpdir(),
  ];
  const { stderr } = spawnSync('rustc', args, {
    input,
    encoding: 'utf8',
    env: { ...process.env, RUSTC_BOOTSTRAP: '1' },
    maxBuffer: 2 ** 28,
  });
  return stderr
    .trim()
    .split('\n')
    .flatMap((line) => {
      const diagnostic = JSON.parse(line) as Diagnostic;
      const itemPath = paths[(diagnostic.spans[0]?.line_start ?? 0) - 2];
      return itemPath === undefined ? [] : [{ path: itemPath, diagnostic }];
    });
}

function askRustc(): void {
  // Types of other platforms do not resolve here. They keep no variance, which reads as invariant.
  const isUnresolved = ({ code }: Diagnostic): boolean =>
    ['E0412', 'E0425', 'E0433', 'E0603'].includes(code?.code ?? '');
  const unresolved = new Set(
    describe([...generics.keys()])
      .filter(({ diagnostic }) => isUnresolved(diagnostic))
      .map((found) => found.path),
  );
  for (const { path: itemPath, diagnostic } of describe([...generics.keys()].filter((one) => !unresolved.has(one)))) {
    const entry = items.get(itemPath);
    const params = generics.get(itemPath) ?? [];
    if (entry && /^\[.*\]$/.test(diagnostic.message))
      entry.variance = [...diagnostic.message.matchAll(/: ([-+o*])/g)].map((match) => match[1]).join('');
    if (!entry || diagnostic.message !== 'rustc_outlives') continue;
    const pairs = diagnostic.children
      .map(({ message }) => message.split(': ').map((name) => params.indexOf(name)))
      .filter((pair) => !pair.includes(-1));
    if (pairs.length > 0) entry.outlives = pairs;
  }
}

function associatedOf(trait: string): string[] {
  const traits = new Set([trait]);
  for (const one of traits) for (const above of supertraits.get(one) ?? []) traits.add(above);
  return [...traits].flatMap((one) => items.get(one)?.associated ?? []);
}

function followReexports(): void {
  for (let size = 0; size !== items.size;) {
    size = items.size;
    for (const { module, name, target } of reexports) {
      const prefix = name === '*' ? module : `${module}::${name}`;
      for (const [itemPath, entry] of [...items]) {
        const alias = prefix + itemPath.slice(target.length);
        if (`${itemPath}::`.startsWith(`${target}::`) && !items.has(alias) && alias.split('::').length < 7)
          items.set(alias, entry);
      }
    }
  }
}

for (const crate of ['std', 'core', 'alloc', 'proc_macro']) readModule(path.join(docs, crate));
askRustc();
for (const [trait, entry] of items)
  if (associatedOf(trait).length > 0) entry.associated = [...new Set(associatedOf(trait))];
followReexports();
const repeatsStd = (itemPath: string, entry: StdItemInfo): boolean =>
  /^(core|alloc)::/.test(itemPath) &&
  JSON.stringify(items.get(itemPath.replace(/^\w+/, 'std'))) === JSON.stringify(entry);
const rows = [...items]
  .filter(([itemPath, entry]) => !repeatsStd(itemPath, entry))
  .map(([itemPath, entry]) => `${itemPath} ${JSON.stringify(entry)}`);
const header = `// @generated by \`npm run std-table\` from ${rustc('--version')}.`;
fs.writeFileSync(
  new URL('../src/resolve/std-table.ts', import.meta.url),
  `${header}\nexport const STD_TABLE: string = \`\n${rows.sort().join('\n')}\n\`;\n`,
);
console.log(`${rows.length} items`);
