import { placeOf } from '../resolve/place.js';
import { groupBy } from '../support/collections.js';
import { FileError, guarded } from '../support/errors.js';
import { MAX_SITES_IN_SIGNATURE } from '../support/limits.js';
import { descendants } from '../syntax/ast.js';
import { type Candidate, findCandidates } from '../syntax/candidates.js';
import { loadGrammar } from '../syntax/grammar.js';
import { isTraitContainer } from '../syntax/header.js';
import { itemAt } from '../syntax/outline.js';
import { mayHoldSite } from '../syntax/prefilter.js';
import { Kind, type Span, type Tokens } from '../syntax/tokens.js';
import { embeddingOf } from './embedding.js';
import { mayExpandToSite } from './macro-contents.js';
import { rulesInForce } from './opt-out.js';
import type { PlacedSource } from './placed-source.js';
import { readRpitFunction, type RpitFunction, UNREADABLE } from './rpit-function.js';
import type { Selection } from './selection.js';

/** A possible site that cannot even be judged. */
export interface UnreadableSite {
  placed: PlacedSource;
  span: Span;
  reason: string;
}

/** The sites of a run, before any rule has looked at them. */
export interface Survey {
  functions: RpitFunction[];
  unreadable: UnreadableSite[];
  siteCount: number;
  errors: FileError[];
}

function whyUnseen(tokens: Tokens, mark: number): string {
  if (tokens.is(mark, 'impl')) return 'it is inside a type macro';
  return `\`${tokens.name(mark)}${tokens.kind(mark + 1) === Kind.Bang ? '!' : ''}\` may expand to \`impl Trait\``;
}

function surveyCandidate(placed: PlacedSource, { keyword, marks, end }: Candidate, survey: Survey): void {
  const { tokens } = placed.scope.source;
  const anchor = keyword ?? marks[0] ?? end;
  const place = placeOf(placed.scope, anchor);
  const item = itemAt(tokens, anchor);
  const isFunction = item?.kind === 'fn' && item.keyword === keyword;
  // In a function's arguments or in an alias, `-> impl` is no site of ours.
  const isElsewhere =
    !isFunction && (item?.kind === 'alias' || (place.owner?.kind === 'fn' && place.owner.body !== place.group));
  const sites =
    isElsewhere || place.isData ? [] : marks.filter((mark) => tokens.is(mark, 'impl') || mayExpandToSite(place, mark));
  const embedding = sites.length > 0 ? embeddingOf(place) : undefined;
  if (!embedding || embedding.kind === 'data') return;
  if (sites.length > MAX_SITES_IN_SIGNATURE) {
    throw new FileError(
      placed.scope.source.path,
      `one return type has more \`impl Trait\` than the limit of ${MAX_SITES_IN_SIGNATURE}`,
    );
  }
  survey.siteCount += sites.length;
  const rules = rulesInForce(placed, place, item);
  if (rules.size === 0) return;

  const fn = isFunction
    ? readRpitFunction(placed, place, item, embedding, rules)
    : embedding.kind === 'unknown'
      ? embedding.reason
      : UNREADABLE;
  const seen =
    typeof fn === 'string'
      ? []
      : descendants(fn.header.type)
          .filter(({ kind }) => kind === 'impl')
          .map(({ start }) => start);
  if (typeof fn !== 'string' && seen.length > 0) survey.functions.push(fn);
  // What is unreadable matters only where 2024 would change it.
  const hasList = tokens.some(sites[0] ?? end, end, (at) => tokens.is(at, 'use') && tokens.kind(at + 1) === Kind.Less);
  const isInTrait =
    embedding.kind === 'in-trait' ||
    (isTraitContainer(place.container) && (embedding.kind !== 'unknown' || embedding.isEnclosed));
  if (placed.edition === 2024 || isInTrait || hasList || !rules.has('overcapture')) return;
  for (const mark of sites.filter((one) => !seen.includes(tokens.start(one)))) {
    const reason = typeof fn === 'string' ? fn : whyUnseen(tokens, mark);
    survey.unreadable.push({ placed, span: tokens.span(mark), reason });
  }
}

function surveySource(placed: PlacedSource, survey: Survey): void {
  const { tokens, code } = placed.scope.source;
  for (const candidate of findCandidates(tokens)) surveyCandidate(placed, candidate, survey);
  const { unterminated } = tokens;
  if (
    unterminated !== undefined &&
    placed.edition !== 2024 &&
    placed.rules.has('overcapture') &&
    mayHoldSite(code.slice(unterminated))
  ) {
    survey.unreadable.push({
      placed,
      span: { start: unterminated, end: unterminated + 1 },
      reason: 'the rest of the file is in a string or comment that never ends',
    });
  }
}

/** A file past a limit gives an error and nothing else. */
function surveyFile(file: string, sources: readonly PlacedSource[]): Survey {
  const empty = (): Survey => ({ functions: [], unreadable: [], siteCount: 0, errors: [] });
  let survey = empty();
  guarded(
    file,
    () => sources.forEach((placed) => surveySource(placed, survey)),
    (error) => (survey = { ...empty(), errors: [error] }),
  );
  return survey;
}

/** Finds the functions that return `impl Trait` in the selected files. */
export async function takeSurvey({ sources }: Selection): Promise<Survey> {
  if (sources.length > 0) await loadGrammar();
  const files = [...groupBy(sources, ({ scope }) => scope.source.path)].map(([file, own]) => surveyFile(file, own));
  return {
    functions: files.flatMap(({ functions }) => functions),
    unreadable: files.flatMap(({ unreadable }) => unreadable),
    siteCount: files.reduce((total, { siteCount }) => total + siteCount, 0),
    errors: files.flatMap(({ errors }) => errors),
  };
}
