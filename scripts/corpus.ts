// Migrates pinned real crates the whole way, with rustc as the judge, and prints the tables of docs/figures.md.
// Usage: npm run corpus [-- --tighten NAME,NAME] [NAME..]. Exits 1 if a crate breaks a promise.
import fs from 'node:fs';
import path from 'node:path';
import { parseArgs } from 'node:util';
import type { Finding, Plan } from '../src/index.js';
import { loadGrammar } from '../src/syntax/grammar.js';
import { countBounds } from './lib/bounds.js';
import { copyTo, CORPUS, CORPUS_DIRECTORY, download, featureFlags, type PinnedCrate } from './lib/crates.js';
import { capturesIn, LINT, LINT_FLAGS, type Message, messagesIn, ORACLE_FLAGS, primarySpan } from './lib/rustc.js';
import { printTable, type Result, run, succeed, TOOL } from './lib/shell.js';

type Row = Record<string, string | number>;

const MAX_UNASKED_SHARE = 0.02;
const ENV = {
  CARGO_TARGET_DIR: path.join(CORPUS_DIRECTORY, 'target'),
  // Lets the oracle's unstable flags into these crates alone. Dependencies would rebuild if the value ever changed.
  RUSTC_BOOTSTRAP: CORPUS.map(({ name }) => name.replaceAll('-', '_')).join(),
};
const failures: string[] = [];

/** One working copy of a crate. */
class Copy {
  readonly directory: string;

  constructor(
    readonly crate: PinnedCrate,
    purpose: string,
  ) {
    this.directory = copyTo(download(crate), purpose, crate.name);
  }

  expect(holds: boolean, promise: string): string {
    if (!holds) failures.push(`${this.crate.name}: ${promise}`);
    return holds ? 'yes' : 'NO';
  }

  migrate(...flags: string[]): Plan & { seconds: number } {
    const { stdout, seconds } = succeed(this.directory, [process.execPath, TOOL, '--format=json', ...flags]);
    return { ...(JSON.parse(stdout) as Plan), seconds };
  }

  /** `cargo check` of the library, with flags for its own rustc. */
  check(flags: string[] = LINT_FLAGS): { passes: boolean; messages: Message[] } {
    const { status, stdout } = this.cargo(
      ['rustc', '--profile=check', '--message-format=json'],
      ['--', '--cap-lints=warn', ...flags],
    );
    return { passes: status === 0, messages: messagesIn(stdout) };
  }

  /** Every opaque type that rustc compiles, with the number of lifetimes that it captures. */
  opaques(): { place: string; captures: number }[] {
    const { messages } = this.check(ORACLE_FLAGS);
    return messages.flatMap((message) =>
      capturesIn(message) ? [{ place: placeOf(message), captures: capturesIn(message)?.length ?? 0 }] : [],
    );
  }

  /** `cargo fix --edition` and a bump, as often as it takes to reach 2024. */
  fixAndBump(beforeLastBump?: () => void): void {
    const manifest = path.join(this.directory, 'Cargo.toml');
    for (const [from, to] of [
      [2018, 2021],
      [2021, 2024],
    ]) {
      if (!fs.readFileSync(manifest, 'utf8').includes(`edition = "${from}"`)) continue;
      this.cargo(['fix', '--edition', '--allow-no-vcs', '--allow-dirty', '--broken-code']);
      if (to === 2024) beforeLastBump?.();
      fs.writeFileSync(
        manifest,
        fs
          .readFileSync(manifest, 'utf8')
          .replace(`edition = "${from}"`, `edition = "${to}"`)
          .replace(/^rust-version = .*\n/m, ''),
      );
    }
  }

  private cargo(command: string[], rest: string[] = []): Result {
    return run(this.directory, ['cargo', ...command, '--lib', ...featureFlags(this.crate), ...rest], ENV);
  }
}

function placeOf(subject: Message | Finding): string {
  if ('path' in subject) return `${subject.path}:${subject.start.offset}`;
  return `${primarySpan(subject)?.file_name}:${primarySpan(subject)?.byte_start}`;
}

function isLint({ code }: Message): boolean {
  return code?.code === LINT;
}

function newWarnings(before: readonly Message[], after: readonly Message[]): Message[] {
  const keyOf = (message: Message): string =>
    `${message.code?.code ?? message.message} ${primarySpan(message)?.file_name}`;
  const old = before.map(keyOf);
  const fresh: Message[] = [];
  for (const message of after.filter((one) => !isLint(one))) {
    const twin = old.indexOf(keyOf(message));
    if (twin < 0) fresh.push(message);
    else old.splice(twin, 1);
  }
  return fresh;
}

function migrateBeforeBump(copy: Copy): Row & { overcapture: number; unasked: number; reported: number } {
  const before = copy.check();
  copy.expect(before.passes, 'the original compiles');
  const opaques = copy.opaques();
  const { findings, assumed, siteCount, seconds } = copy.migrate('--write');
  const after = copy.check();
  const second = copy.migrate();
  copy.expect(second.files.length === 0, 'a second run changes nothing');
  const counts = (all: { captures: number }[]): string => all.map(({ captures }) => captures).join();
  copy.expect(
    opaques.length > 0 && counts(opaques) === counts(copy.opaques()),
    'every type captures as many lifetimes as before',
  );
  const warnings = newWarnings(before.messages, after.messages);
  const reported = second.findings.filter(({ failsCheck }) => failsCheck).map(placeOf);
  const listed = after.messages.filter(isLint).map(placeOf);
  copy.expect(
    listed.every((place) => reported.includes(place)),
    'every site that the lint still lists was reported',
  );
  const byRule = (rule: Finding['rule']): Finding[] =>
    findings.filter(({ patched, rules }) => patched && rules.includes(rule));
  const asked = new Set(before.messages.filter(isLint).map(placeOf));
  const unasked = byRule('overcapture')
    .map(placeOf)
    .filter((place) => !asked.has(place) && opaques.some((opaque) => opaque.place === place));
  for (const text of [...unasked.map((place) => `unasked: ${place}`), ...warnings.map(({ rendered }) => rendered)])
    console.error(text);
  return {
    crate: `${copy.crate.name} ${copy.crate.version}`,
    sites: siteCount,
    overcapture: byRule('overcapture').length,
    'captures-trick': byRule('captures-trick').length,
    'outlives-trick': byRule('outlives-trick').length,
    reported: reported.length,
    manual: findings.filter(({ kind }) => kind === 'manual').length,
    assumed: assumed.length + findings.filter(({ assumptions }) => assumptions.length > 0).length,
    'compiles, no new warning': copy.expect(after.passes && warnings.length === 0, 'it compiles with no new warning'),
    'lint still lists': listed.length,
    unasked: unasked.length,
    seconds: seconds.toFixed(2),
  };
}

function migrateAcrossBump(copy: Copy, reported: number): Row {
  const alone = new Copy(copy.crate, 'cargo-fix');
  alone.fixAndBump();
  const { lists } = countBounds(copy.directory);
  let added = 0;
  copy.fixAndBump(() => {
    added = countBounds(copy.directory).lists - lists;
    // As the summary advises for the sites that were reported and that cargo fix has left too.
    if (reported > added) copy.migrate('--write', '--allow-breaking', '--skip=outlives-trick');
  });
  copy.expect(added <= reported, '`cargo fix --edition` adds no use<..> beyond the sites that were reported');
  const errorsOf = (one: Copy): string[] =>
    one.check([]).messages.flatMap(({ level, code, message }) => (level === 'error' ? [code?.code ?? message] : []));
  const tidied = copy.migrate('--write').findings.filter(({ patched }) => patched).length;
  copy.expect(copy.migrate().files.length === 0, 'one run on 2024 reaches the end state');
  const [errors, errorsAlone] = [errorsOf(copy), errorsOf(alone)];
  const isAboutCaptures = (code: string): boolean => /^E0(309|310|499|50\d|515|521|597|700|716)$/.test(code);
  const isUnrelated = errors.length > 0 && errors.every((code) => errorsAlone.includes(code) && !isAboutCaptures(code));
  const [ours, theirs] = [countBounds(copy.directory), countBounds(alone.directory)];
  return {
    crate: copy.crate.name,
    'cargo fix adds': added,
    'tidied on 2024': tidied,
    compiles: isUnrelated
      ? `no, unrelated (${[...new Set(errors)].join(', ')})`
      : copy.expect(copy.check([]).passes, 'it compiles on 2024'),
    'tricks left': ours.tricks,
    'use<..> left': ours.lists,
    'cargo fix alone: compiles': errorsAlone.length === 0 ? 'yes' : 'no',
    'cargo fix alone: tricks': theirs.tricks,
    'cargo fix alone: use<..>': theirs.lists,
  };
}

function tighten(copy: Copy): Row {
  const { findings, notes, seconds } = copy.migrate('--write', '--tighten', ...featureFlags(copy.crate));
  return {
    crate: copy.crate.name,
    narrowed: findings.filter(({ patched, rule }) => patched && rule === 'overcapture').length,
    builds: /(\d+) build/.exec(notes.join())?.[1] ?? '',
    seconds: seconds.toFixed(0),
    compiles: copy.expect(copy.check([]).passes, 'it compiles after --tighten'),
  };
}

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { tighten: { type: 'string', default: '' } },
});
await loadGrammar();
const chosen = CORPUS.filter(({ name }) => positionals.length === 0 || positionals.includes(name));
if (chosen.length < positionals.length)
  throw new Error(`the corpus has only ${CORPUS.map(({ name }) => name).join(', ')}`);
const tables: [ReturnType<typeof migrateBeforeBump>[], Row[], Row[]] = [[], [], []];
for (const crate of chosen) {
  console.error(`${crate.name} ${crate.version} ..`);
  const copy = new Copy(crate, 'migrated');
  const row = migrateBeforeBump(copy);
  tables[0].push(row);
  tables[1].push(migrateAcrossBump(copy, row.reported));
  if (values.tighten.split(',').includes(crate.name)) tables[2].push(tighten(copy));
}
for (const table of tables) if (table.length > 0) printTable(table);
const total = (column: 'unasked' | 'overcapture'): number => tables[0].reduce((sum, row) => sum + row[column], 0);
console.log(`\nUnasked: ${total('unasked')} of ${total('overcapture')} overcapture patches.`);
if (total('unasked') > MAX_UNASKED_SHARE * total('overcapture'))
  failures.push('too many patches that the lint did not ask for');
for (const failure of failures) console.error(`FAILED ${failure}`);
process.exitCode = failures.length > 0 ? 1 : 0;
