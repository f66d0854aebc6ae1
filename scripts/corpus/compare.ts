// The part `compare`: does this build of the tool make the same patches as another one, with no more runs of cargo?
import { createHash } from 'node:crypto';
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { CARGO_ENV, featureFlags } from '../lib/crates.js';
import { PROJECT, run, succeed } from '../lib/shell.js';
import { restoreCargoFix } from './references.js';
import type { Row, WorkingCopy } from './working-copy.js';

/** The flags of each dry run that is compared. */
export const MODES = [
  { name: 'default', flags: [] },
  { name: 'verify', flags: ['--verify'] },
  { name: 'tighten', flags: ['--tighten'] },
  { name: 'minimal', flags: ['--upgrade', '--minimal', '--allow-breaking'] },
];

type Mode = (typeof MODES)[number];

interface DryRun {
  status: number | null;
  patch: string;
  summary: string;
  /** How often the tool started a cargo command that compiles. */
  buildCount: number;
}

/** Builds are counted by a `cargo` of our own on the PATH, so the count does not depend on what the tool reports. */
function dryRun(toolDirectory: string, cwd: string, flags: readonly string[]): DryRun {
  const realCargo = succeed(cwd, ['sh', '-c', 'command -v cargo']).stdout.trim();
  const bin = fs.mkdtempSync(path.join(os.tmpdir(), 'rpit-compare-'));
  try {
    const log = path.join(bin, 'calls');
    fs.writeFileSync(log, '');
    const script = '#!/bin/sh\nprintf "%s\\n" "$*" >> "$CARGO_CALLS"\nexec "$REAL_CARGO" "$@"\n';
    fs.writeFileSync(path.join(bin, 'cargo'), script, { mode: 0o755 });
    const PATH = `${bin}${path.delimiter}${process.env.PATH}`;
    const env = { ...CARGO_ENV, PATH, CARGO: undefined, CARGO_CALLS: log, REAL_CARGO: realCargo };
    const tool = path.join(toolDirectory, 'bin/rpit-migrate.js');
    const { status, stdout, stderr } = run(cwd, [process.execPath, tool, '--format=diff', ...flags], env);
    const calls = fs.readFileSync(log, 'utf8').split('\n');
    const buildCount = calls.filter((call) => /(^| )(check|fix|clippy|build|test|rustc)( |$)/.test(call)).length;
    return { status, patch: stdout, summary: stderr, buildCount };
  } finally {
    fs.rmSync(bin, { recursive: true });
  }
}

/** Identifies a build of the tool, so that its results can be cached. */
function fingerprintOf(toolDirectory: string): string {
  const bundle = path.join(toolDirectory, 'dist/lib');
  const hash = createHash('sha256');
  for (const file of fs.readdirSync(bundle).sort()) hash.update(fs.readFileSync(path.join(bundle, file)));
  return hash.digest('hex').slice(0, 12);
}

function compareMode(copy: WorkingCopy, otherTool: string, mode: Mode): Row {
  const flags = mode.flags.length > 0 ? [...mode.flags, ...featureFlags(copy.crate)] : [];
  const runFromStart = (toolDirectory: string, extraFlags: readonly string[]): DryRun => {
    // `--tighten` needs a crate on 2024, and both tools must be given the same one.
    if (flags.includes('--tighten')) restoreCargoFix(copy);
    else copy.restore('HEAD');
    return dryRun(toolDirectory, copy.directory, [...flags, ...extraFlags]);
  };
  const theirs = copy.cached(`compare-${fingerprintOf(otherTool)}-${mode.name}`, () => runFromStart(otherTool, []));
  const ours = runFromStart(PROJECT, flags.includes('--upgrade') ? copy.upgradeFlags : []);
  const [oursLog, theirsLog] = Object.entries({ ours, theirs }).map(([side, { patch, summary }]) => {
    copy.writeLog(`${mode.name}-${side}.txt`, summary);
    return copy.writeLog(`${mode.name}-${side}.diff`, patch);
  });
  copy.expect(ours.status === theirs.status, `${mode.name}: exits with ${theirs.status}, not ${ours.status}`);
  copy.expect(ours.buildCount <= theirs.buildCount, `${mode.name}: takes at most ${theirs.buildCount} builds`);
  const samePatch = copy.expect(ours.patch === theirs.patch, `${mode.name}: same patch (diff ${theirsLog} ${oursLog})`);
  // Two runs that both fail, or both find nothing, agree trivially. The table should show that.
  const remark = ours.status !== 0 ? ` (exit ${ours.status})` : ours.patch === '' ? ' (empty)' : '';
  return {
    [`${mode.name}: same patch`]: samePatch + remark,
    [`${mode.name}: builds`]: ours.buildCount,
    [`${mode.name}: their builds`]: theirs.buildCount,
  };
}

/** `otherTool` is the directory of a built checkout, or of an installed package. */
export function compare(copy: WorkingCopy, otherTool: string, modes: readonly Mode[]): Row {
  return Object.fromEntries(modes.flatMap((mode) => Object.entries(compareMode(copy, otherTool, mode))));
}
