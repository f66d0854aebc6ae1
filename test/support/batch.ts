// Builds many small crates with few runs of cargo, by making them members of one workspace.
// Starting cargo costs several times as much as checking a crate of ten lines.
import path from 'node:path';
import { type Message, messagesIn } from '../../scripts/lib/rustc.js';
import { groupBy } from '../../src/support/collections.js';
import type { Texts } from './cases.js';
import { manifest, Tree } from './tree.js';

/** One cargo command to run on one crate. */
export interface BuildRequest {
  files: Texts;
  /** Cargo's subcommand and its arguments. */
  command: string[];
  env?: NodeJS.ProcessEnv;
}

export interface BuildResult {
  succeeded: boolean;
  messages: Message[];
  /** What to show when a test fails. */
  log: string;
}

/** Whether the crate is a single package, with nothing in its manifest that a shared workspace could change. */
export function hasPlainManifest(files: Texts) {
  const edition = /edition = "(\d+)"/.exec(files['Cargo.toml'])?.[1];
  return files['Cargo.toml'] === manifest(edition) && 'src/lib.rs' in files;
}

function runCargo(tree: Tree, { command: [subcommand, ...args], env }: BuildRequest, extraArgs: string[] = []) {
  const command = ['cargo', subcommand, '--offline', '--message-format=json', '--color=never', ...extraArgs, ...args];
  return tree.run(command, { env: { CARGO_INCREMENTAL: '0', ...env } });
}

const render = (messages: Message[]) => messages.map(({ rendered }) => rendered).join('');

async function buildAlone(request: BuildRequest): Promise<BuildResult> {
  using tree = new Tree(request.files);
  const { code, stdout, stderr } = await runCargo(tree, request);
  const messages = messagesIn(stdout);
  return { succeeded: code === 0, messages, log: render(messages) + stdout.replace(/^\{.*\n/gm, '') + stderr };
}

/** The requests must have the same command, and plain manifests. */
async function buildTogether(requests: BuildRequest[]): Promise<BuildResult[]> {
  const names = requests.map((_, index) => `case-${index}`);
  using tree = new Tree({ 'Cargo.toml': `[workspace]\nmembers = ${JSON.stringify(names)}\nresolver = "2"\n` });
  for (const [index, { files }] of requests.entries()) {
    // Packages need different names, but each library is still `case` to its own tests and examples.
    const renamed = `${files['Cargo.toml'].replace('"case"', `"${names[index]}"`)}[lib]\nname = "case"\n`;
    for (const [file, text] of Object.entries({ ...files, 'Cargo.toml': renamed }))
      tree.write({ [`${names[index]}/${file}`]: text });
  }
  const { stdout, stderr } = await runCargo(tree, requests[0], ['--keep-going']);
  const packageOf = (line: string) => path.basename(path.dirname(JSON.parse(line).manifest_path ?? ''));
  const linesByPackage = groupBy(stdout.split('\n').filter(Boolean), packageOf);
  return names.map((name) => {
    const lines = linesByPackage.get(name) ?? [];
    const messages = messagesIn(lines.join('\n'));
    const wasBuilt = lines.some((line) => JSON.parse(line).reason === 'compiler-artifact');
    const succeeded = wasBuilt && !stderr.includes(`could not compile \`${name}\``);
    return { succeeded, messages, log: render(messages) || stderr };
  });
}

/** Gives each request the result that it would have by itself. */
export async function buildAll(requests: BuildRequest[]) {
  const results = new Map<BuildRequest, BuildResult>();
  const canShare = ({ files, command }: BuildRequest) => hasPlainManifest(files) && /^(check|clippy)$/.test(command[0]);
  const batches = groupBy(requests.filter(canShare), ({ command, env }) => JSON.stringify([command, env]));
  for (const batch of batches.values())
    for (const [index, result] of (await buildTogether(batch)).entries()) results.set(batch[index], result);
  for (const request of requests) if (!canShare(request)) results.set(request, await buildAlone(request));
  return results;
}
