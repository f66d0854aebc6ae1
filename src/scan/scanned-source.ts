import { findDoctests, type DocIncludeContext, scopeOfDoctest } from '../resolve/doctests.js';
import type { Scope } from '../resolve/scope.js';
import { groupBy } from '../support/collections.js';
import { findCandidates } from '../syntax/signature/candidates.js';
import type { Doctest } from '../syntax/doctests/doctests.js';
import { mayReturnImplTrait } from '../syntax/signature/prefilter.js';
import type { Source } from '../syntax/source.js';
import type { Edition } from '../workspace/manifest/edition.js';

/** A file or a doctest, with its module scope and the edition and settings that apply to it. */
export interface ScannedSource {
  scope: Scope;
  /** For a doctest, the scope of the file that it documents. For a file, the same as `scope`. */
  host: Scope;
  /** The file's scopes in any other crates that also have this file as a module. */
  otherScopes: Scope[];
  edition: Edition;
  /** The rules that `skip` in the package's manifest turns off. */
  skippedRules: readonly string[];
}

function hasCandidates({ tokens, code }: Source): boolean {
  const { unterminated = code.length } = tokens;
  return findCandidates(tokens).length > 0 || mayReturnImplTrait(code.slice(unterminated));
}

function doctestsWithCandidates(file: Source, origin: DocIncludeContext): Doctest[] {
  return findDoctests(file, origin, 'impl', mayReturnImplTrait).filter(({ source }) => hasCandidates(source));
}

/**
 * Whether a skipped file may return `impl Trait`, and so is worth reporting. A macro in a return type counts only if a
 * macro rule in the same file expands to `impl ..`.
 */
export function hasPossibleSite(file: Source, origin: DocIncludeContext): boolean {
  const returnsImpl = ({ tokens, code }: Source): boolean => {
    const marks = findCandidates(tokens).flatMap((candidate) => candidate.marks);
    return marks.some((mark) => tokens.is(mark, 'impl')) || (marks.length > 0 && /=>\s*[([{]\s*impl\s/.test(code));
  };
  return returnsImpl(file) || doctestsWithCandidates(file, origin).some(({ source }) => returnsImpl(source));
}

/**
 * A file and its doctests, or nothing if none of them can return `impl Trait`. Finding the file's crate means reading
 * other files, so `findCrate` is called only when needed.
 */
export function scannedSourcesOf(
  file: Source,
  origin: DocIncludeContext,
  findCrate: () => ScannedSource,
): ScannedSource[] {
  const doctests = doctestsWithCandidates(file, origin);
  if (doctests.length === 0 && !hasCandidates(file)) return [];
  const scanned = findCrate();
  return [scanned, ...doctests.map((doctest) => scannedDoctest(scanned, doctest))];
}

export function scannedDoctest(file: ScannedSource, doctest: Doctest): ScannedSource {
  const scope = scopeOfDoctest(file.host, doctest);
  return { ...file, scope, otherScopes: [], edition: doctest.edition ?? file.edition };
}

/** Where doctests in one file overlap, keeps only the doctest with the oldest edition. */
function withoutOverlaps<T extends ScannedSource>(doctests: readonly T[]): T[] {
  const kept: T[] = [];
  for (const doctest of doctests.toSorted((a, b) => a.scope.source.offset - b.scope.source.offset)) {
    const last = kept.at(-1);
    if (!last || last.scope.source.offset + last.scope.source.raw.length <= doctest.scope.source.offset)
      kept.push(doctest);
    else if (doctest.edition < last.edition) kept[kept.length - 1] = doctest;
  }
  return kept;
}

/**
 * Removes duplicates, so that no text is scanned twice. A file can be included twice, can be both code and a doctest,
 * or can give overlapping doctests under different `cfg`s.
 */
export function withoutRepeats<T extends ScannedSource>(sources: readonly T[]): T[] {
  return [...groupBy(sources, ({ scope }) => scope.source.file)].flatMap(([file, all]) => {
    const code = all.find(({ scope }) => scope.source === file);
    if (!code) return withoutOverlaps(all);
    return [code, ...withoutOverlaps(all.filter((one) => one !== code && one.host.source === file))];
  });
}
