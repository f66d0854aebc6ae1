import { type Place, placeOf } from '../resolve/place.js';
import type { RuleName } from '../rules/rule.js';
import { descendants, type Header } from '../syntax/ast.js';
import { hasCfgWithin } from '../syntax/attributes.js';
import { type Candidate, findCandidates } from '../syntax/candidates.js';
import { parseHeader } from '../syntax/header.js';
import { type Item, itemAt } from '../syntax/outline.js';
import { mayHoldSite } from '../syntax/prefilter.js';
import { Kind, type Span, type Tokens } from '../syntax/tokens.js';
import { FileError } from '../workspace/errors.js';
import { MAX_SITES_IN_SIGNATURE, MAX_TYPE_DEPTH } from '../workspace/limits.js';
import { type Embedding, embeddingOf, isTraitContainer } from './embedding.js';
import { fragmentNamed, mayExpandToSite } from './macro-contents.js';
import { rulesInForce } from './opt-out.js';
import type { Unit } from './units.js';

/** A function that returns `impl Trait`, with its headers parsed. */
export interface Subject {
  unit: Unit;
  item: Item;
  place: Place;
  header: Header;
  /** Its impl or trait, and that one's header. */
  container: Item | undefined;
  outer: Header | undefined;
  isInTrait: boolean;
  rules: ReadonlySet<RuleName>;
  /** Why no patch can be trusted here, though the sites can be judged. */
  obstacle: string | undefined;
}

/** A possible site that cannot even be judged. */
export interface LostSite {
  unit: Unit;
  span: Span;
  reason: string;
}

export interface Survey {
  subjects: Subject[];
  lost: LostSite[];
  siteCount: number;
}

const UNREADABLE = 'its signature could not be parsed';

function parsed(unit: Unit, item: Item): Header | undefined {
  const header = parseHeader(item);
  if (header === 'too-deep')
    throw new FileError(
      unit.scope.source.path,
      `a type in \`${item.name || 'impl'}\` nests deeper than the limit of ${MAX_TYPE_DEPTH}`,
    );
  return header === 'malformed' ? undefined : header;
}

/** Why the generic parameters of a header cannot be listed. */
function parameterFault({ macros }: Place, { tokens }: Item, { generics }: Header): string | undefined {
  if (hasCfgWithin(tokens, tokens.at(generics.list.start), tokens.at(generics.list.end)))
    return 'a generic parameter is under `cfg`';
  const isOdd = generics.params.some(
    ({ name }) => name.startsWith('$') && fragmentNamed(macros, name)?.specifier !== 'ident',
  );
  return isOdd ? 'its generic parameters come from the input of a macro' : undefined;
}

function hasUnclosedAround({ group, parent, scope }: Place): boolean {
  return scope.source.tokens.unclosed.has(group) || (parent !== undefined && hasUnclosedAround(parent));
}

/** A subject, or why the function cannot be one. */
function readSubject(
  unit: Unit,
  place: Place,
  item: Item,
  embedding: Embedding,
  rules: ReadonlySet<RuleName>,
): Subject | string {
  if (embedding.kind === 'unknown' && !embedding.isEnclosed) return embedding.reason;
  const container = place.container?.kind === 'macro-rules' ? undefined : place.container;
  const header = parsed(unit, item);
  const outer = container && parsed(unit, container);
  if (!header || (container && !outer)) {
    if (place.macros.length > 0) return 'a macro builds part of its signature or of its impl';
    return header ? 'the header of its impl could not be parsed' : UNREADABLE;
  }
  if (!container && embedding.kind !== 'in-trait' && header.arguments[0]?.name === 'self')
    return 'it is a method, but no impl was found around it';
  const obstacle =
    (embedding.kind === 'unknown' ? embedding.reason : undefined) ??
    (hasUnclosedAround(place) ? 'a bracket around it is never closed' : undefined) ??
    parameterFault(place, item, header) ??
    (container && outer && parameterFault(place, container, outer));
  return {
    unit,
    item,
    place,
    header,
    container,
    outer,
    isInTrait: embedding.kind === 'in-trait' || isTraitContainer(container),
    rules,
    obstacle,
  };
}

function whyUnseen(tokens: Tokens, mark: number): string {
  if (tokens.is(mark, 'impl')) return 'it is inside a type macro';
  return `\`${tokens.name(mark)}${tokens.kind(mark + 1) === Kind.Bang ? '!' : ''}\` may expand to \`impl Trait\``;
}

function surveyCandidate(unit: Unit, { keyword, marks, end }: Candidate, survey: Survey): void {
  const { tokens } = unit.scope.source;
  const anchor = keyword ?? marks[0] ?? end;
  const place = placeOf(unit.scope, anchor);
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
      unit.scope.source.path,
      `one return type has more \`impl Trait\` than the limit of ${MAX_SITES_IN_SIGNATURE}`,
    );
  }
  survey.siteCount += sites.length;
  const rules = rulesInForce(unit, place, item);
  if (rules.size === 0) return;

  const subject = isFunction
    ? readSubject(unit, place, item, embedding, rules)
    : embedding.kind === 'unknown'
      ? embedding.reason
      : UNREADABLE;
  const seen =
    typeof subject === 'string'
      ? []
      : descendants(subject.header.type)
          .filter(({ kind }) => kind === 'impl')
          .map(({ start }) => start);
  if (typeof subject !== 'string' && seen.length > 0) survey.subjects.push(subject);
  // What is lost matters only where 2024 would change it.
  const hasList = tokens.some(sites[0] ?? end, end, (at) => tokens.is(at, 'use') && tokens.kind(at + 1) === Kind.Less);
  const isInTrait =
    embedding.kind === 'in-trait' ||
    (isTraitContainer(place.container) && (embedding.kind !== 'unknown' || embedding.isEnclosed));
  if (unit.edition === 2024 || isInTrait || hasList || !rules.has('overcapture')) return;
  for (const mark of sites.filter((one) => !seen.includes(tokens.start(one)))) {
    const reason = typeof subject === 'string' ? subject : whyUnseen(tokens, mark);
    survey.lost.push({ unit, span: tokens.span(mark), reason });
  }
}

/** Finds the functions of a unit that return `impl Trait`. Throws a FileError past a limit. */
export function surveyUnit(unit: Unit): Survey {
  const { tokens, code } = unit.scope.source;
  const survey: Survey = { subjects: [], lost: [], siteCount: 0 };
  for (const candidate of findCandidates(tokens)) surveyCandidate(unit, candidate, survey);
  const { unterminated } = tokens;
  if (
    unterminated !== undefined &&
    unit.edition !== 2024 &&
    unit.rules.has('overcapture') &&
    mayHoldSite(code.slice(unterminated))
  ) {
    survey.lost.push({
      unit,
      span: { start: unterminated, end: unterminated + 1 },
      reason: 'the rest of the file is in a string or comment that never ends',
    });
  }
  return survey;
}
