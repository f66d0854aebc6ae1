// The part `builds`: does `--upgrade` keep every build working that worked before? And does `cargo fix --edition`?
import { unique } from '../../src/support/collections.js';
import { surplus } from '../lib/rustc.js';
import { type BuildRecord, recordBuilds } from './builds.js';
import { restoreCargoFix } from './references.js';
import { referenceStyles, reviewColumns } from './review.js';
import { tryUpgrade } from './upgrade.js';
import type { Row, WorkingCopy } from './working-copy.js';

interface BrokenBuild extends BuildRecord {
  lostParts: string[];
}

function brokenBuilds(before: readonly BuildRecord[], after: readonly BuildRecord[]): BrokenBuild[] {
  return after.flatMap((build) => {
    const worked = before.find(({ name }) => name === build.name)?.workingParts ?? [];
    const lostParts = unique(surplus(worked, build.workingParts, (part) => part));
    return lostParts.length > 0 ? [{ ...build, lostParts }] : [];
  });
}

const namesOf = (builds: readonly BuildRecord[]): string => builds.map(({ name }) => name).join(', ') || 'none';

/** The part `baseline`: all that does not depend on our tool. It is cached, so this part can be run in advance. */
export function baseline(copy: WorkingCopy): Row {
  const before = buildsBefore(copy);
  const afterCargoFix = copy.cached('builds-after-cargo-fix', () => {
    restoreCargoFix(copy);
    return recordBuilds(copy.directory, before);
  });
  const broken = brokenBuilds(before, afterCargoFix);
  const working = before
    .filter(({ workingParts }) => workingParts.length > 0)
    .map(({ name, succeeds }) => (succeeds ? name : `${name} (in part)`));
  // `builds` needs this too, and finds it in the cache.
  referenceStyles(copy);
  copy.restore('HEAD');
  return {
    edition: String(copy.edition()),
    'works before': working.join(', '),
    'cargo fix breaks': namesOf(broken),
    'broken by cargo fix': Number(broken.length > 0),
  };
}

function buildsBefore(copy: WorkingCopy): BuildRecord[] {
  return copy.cached('builds-before', () => {
    copy.restore('HEAD');
    const builds = recordBuilds(copy.directory);
    // This also keeps a passing fault, such as a failed download, out of the cache.
    const [defaultBuild] = builds;
    if (!defaultBuild?.workingParts.includes('cargo check'))
      throw new Error(`the original does not compile:\n${defaultBuild?.log}`);
    return builds;
  });
}

export function builds(copy: WorkingCopy): Row {
  const known = baseline(copy);
  const before = buildsBefore(copy);
  const outcome = tryUpgrade(copy);
  const isWritten = outcome !== 'refused';
  if (isWritten) copy.expect(copy.edition() === 2024, '--upgrade reaches 2024');
  const broken = isWritten ? brokenBuilds(before, recordBuilds(copy.directory, before)) : [];
  for (const { name, lostParts, log } of broken) {
    const logFile = copy.writeLog(`broken-${name.replaceAll(' ', '-')}.txt`, log);
    copy.expect(false, `--upgrade keeps the build "${name}" working (lost: ${lostParts.join(', ')}; see ${logFile})`);
  }
  return {
    ...known,
    '--upgrade': outcome,
    upgraded: Number(outcome === 'upgraded'),
    'we break': namesOf(broken),
    'broken by us': Number(broken.length > 0),
    ...reviewColumns(copy, isWritten),
  };
}
