// Runs `--since` on a batch of cases, and asks rustc which of them break a caller. A batch is one crate with a case on
// each line, so it takes six runs of rustc whatever its size.
import fs from 'node:fs';
import os from 'node:os';
import path from 'node:path';
import { applyPlan, type Plan, planMigration } from '../../src/index.js';
import { commitAll } from '../lib/git.js';
import { type Message, messagesIn, primarySpan } from '../lib/rustc.js';
import { run } from '../lib/shell.js';
import { PRELUDE } from './arguments.js';
import { CALLERS_PRELUDE, passesOn, writeCallers } from './callers.js';
import { type Case, pick } from './cases.js';
import { writeModule } from './library.js';

export const OUTCOMES = [
  'caught',
  'passed',
  'not compared',
  'out of scope',
  'lost variance',
  'missed',
  'false alarm',
  'bad patch',
] as const;
export type Outcome = (typeof OUTCOMES)[number];
export const FAILURES: readonly Outcome[] = ['missed', 'false alarm', 'bad patch'];

export const EDITION_CHANGES = [
  [2021, 2024],
  [2024, 2024],
  [2021, 2021],
] as const;
export type EditionChange = (typeof EDITION_CHANGES)[number];

export interface Judgement {
  subject: Case;
  outcome: Outcome;
  /** Both versions, a caller that breaks, and what the tool said. */
  details: string;
}

/** The errors of the borrow checker. Any other error in a caller is a fault of the generator. */
const BORROW_ERRORS = ['E0505', 'E0515', 'E0597', 'E0700', 'E0716'];

/** Every file starts with a prelude of one line. */
const indexOfLine = (line: number): number => line - 2;

class Batch {
  private readonly callers: { id: number; code: string }[];

  constructor(
    private readonly root: string,
    private readonly cases: readonly Case[],
  ) {
    this.callers = cases.flatMap((subject, id) => writeCallers(subject, id).map((code) => ({ id, code })));
    fs.mkdirSync(path.join(root, 'library/src'), { recursive: true });
    this.write('callers.rs', [CALLERS_PRELUDE, ...this.callers.map(({ code }) => code)]);
  }

  async judge([oldEdition, newEdition]: EditionChange): Promise<Judgement[]> {
    const cwd = path.join(this.root, 'library');
    const before = this.writeLibrary('before', oldEdition);
    commitAll(cwd);
    const failedBefore = this.failingCallers(oldEdition);
    const breakingCallers = (): Map<number, string> => {
      const broken = [...this.failingCallers(newEdition)].filter((caller) => !failedBefore.has(caller));
      // The last caller of a case is kept, so those that end a borrow go last.
      broken.sort((a, b) => Number(passesOn(b.code)) - Number(passesOn(a.code)));
      return new Map(broken.map(({ id, code }) => [id, code]));
    };
    const after = this.writeLibrary('after', newEdition);
    const broken = breakingCallers();
    const options = { since: 'HEAD', rules: ['widened-capture'], allowBreaking: true, ignoreAllow: true } as const;
    const plan = await planMigration(['.'], { cwd, ...options });
    const { errors } = await applyPlan(plan);
    if (plan.errors.length + errors.length > 0) throw new Error(JSON.stringify([...plan.errors, ...errors]));
    const stillBroken = breakingCallers();
    const notCompared = casesNotCompared(plan);

    return this.cases.map((subject, id) => {
      const findings = plan.findings.filter(({ start }) => indexOfLine(start.line) === id);
      const [old = '', now = ''] = [before[id], after[id]];
      const outcome = (): Outcome => {
        const left =
          findings.length === 0 || findings.every(({ patched }) => patched) ? stillBroken.get(id) : undefined;
        if (left && hasLostVariance(subject, left) && isInScope(old, now) && !notCompared.has(id))
          return 'lost variance';
        if (findings.length === 0 && notCompared.has(id)) return 'not compared';
        if (findings.length === 0 && broken.has(id)) return isInScope(old, now) ? 'missed' : 'out of scope';
        if (findings.length === 0) return 'passed';
        if (!broken.has(id)) return 'false alarm';
        const isRestored = !stillBroken.has(id) || notCompared.has(id);
        return isRestored || findings.some(({ patched }) => !patched) ? 'caught' : 'bad patch';
      };
      const said = findings.map(({ message, reason, replacement }) => `${message}: ${reason ?? replacement ?? ''}`);
      const details = [
        `${oldEdition}: ${old}`,
        `${newEdition}: ${now}`,
        stillBroken.get(id) ?? broken.get(id),
        ...said,
      ];
      return { subject, outcome: outcome(), details: details.filter(Boolean).join('\n') };
    });
  }

  private write(file: string, lines: readonly string[]): void {
    fs.writeFileSync(path.join(this.root, file), `${lines.join('\n')}\n`);
  }

  private writeLibrary(side: 'before' | 'after', edition: number): string[] {
    const modules = this.cases.map((subject, id) => writeModule(subject, subject[side], id));
    this.write('library/Cargo.toml', ['[package]', 'name = "library"', 'version = "0.1.0"', `edition = "${edition}"`]);
    this.write('library/src/lib.rs', [PRELUDE, ...modules]);
    return modules;
  }

  private errorsIn(file: string, ...flags: string[]): Message[] {
    const command = ['rustc', file, '--crate-type=lib', '--emit=metadata', '--error-format=json', ...flags];
    const { status, stderr } = run(this.root, command);
    const errors = messagesIn(stderr).filter(({ level }) => level === 'error');
    if (status !== 0 && errors.length === 0) throw new Error(`rustc failed on ${file}:\n${stderr}`);
    return errors;
  }

  /** Compiles the library as it stands, and then all the callers. */
  private failingCallers(edition: number): Set<{ id: number; code: string }> {
    const [inLibrary] = this.errorsIn('library/src/lib.rs', '--crate-name=library', `--edition=${edition}`);
    const errors = inLibrary ? [] : this.errorsIn('callers.rs', '--edition=2024', '--extern=library=liblibrary.rmeta');
    const unexpected = inLibrary ?? errors.find(({ code }) => code && !BORROW_ERRORS.includes(code.code));
    if (unexpected) throw new Error(`generated or patched code does not compile:\n${unexpected.rendered}`);
    return new Set(errors.flatMap((error) => this.callers[indexOfLine(primarySpan(error)?.line_start ?? 0)] ?? []));
  }
}

/** `--since` is about functions that return `impl Trait` in either version, or that have become `async`. */
function isInScope(before: string, after: string): boolean {
  const returnsImplTrait = /->[^{;]*\bimpl /;
  const isAsync = (module: string): boolean => module.includes('async fn');
  return returnsImplTrait.test(before) || returnsImplTrait.test(after) || (isAsync(after) && !isAsync(before));
}

/**
 * A caller can shorten the lifetimes in a named result, but not those in an opaque one. That can break a caller though
 * the result borrows from the same arguments, so `--since` does not report it.
 */
function hasLostVariance({ result, before }: Case, brokenCaller: string): boolean {
  const { type } = pick(result.spellings, before['return type'])({ borrowed: [], useBound: () => '' });
  return passesOn(brokenCaller) && !/^(\(|Option<)?impl /.test(type);
}

/** A function that is gone has no line, but the message names its module or its macro. */
function casesNotCompared({ skipped }: Plan): Set<number> {
  const ids = skipped
    .filter(({ reason }) => reason === 'not-compared')
    .flatMap(({ start, message }) =>
      start ? [indexOfLine(start.line)] : [...message.matchAll(/case(\d+)/g)].map(([, id]) => Number(id)),
    );
  return new Set(ids);
}

export async function judgeBatch(cases: readonly Case[], editions: EditionChange): Promise<Judgement[]> {
  const root = fs.realpathSync(fs.mkdtempSync(path.join(os.tmpdir(), 'rpit-widening-')));
  try {
    return await new Batch(root, cases).judge(editions);
  } finally {
    fs.rmSync(root, { recursive: true, force: true });
  }
}
