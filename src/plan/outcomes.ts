import type { Leaf, Region } from '../resolve/types.js';
import { nameInHeader, type Names } from '../rewrite/naming.js';
import { editBounds } from '../rewrite/site.js';
import type { CallForm, Policy } from '../rules/targets.js';
import { type Analysis, analyze } from './analysis.js';
import { namesInFunction, namesInImpl } from './fresh-names.js';
import { editsIn, type Outcome, type SourceEdit, type Standing } from './outcome.js';
import { type Context, manual, standingOf } from './standing.js';
import { strandsLifetime } from './stranded-lifetimes.js';
import type { Subject } from './subjects.js';
import type { Verdict } from './verdict.js';

type Judged = Standing & Pick<Outcome, 'subject' | 'analysis'>;

export interface Rulings {
  verdicts: ReadonlyMap<Subject, Verdict>;
  /** Functions that must not be patched, with the reason. */
  refusals: ReadonlyMap<Subject, string>;
  /** By a function's name. */
  calls: ReadonlyMap<string, ReadonlySet<CallForm>>;
}

/** The names given to an impl's anonymous lifetimes, by their keys, and the edits that give them. */
interface ImplNaming {
  names: ReadonlyMap<string, string>;
  edits: SourceEdit[];
}

function judge(subject: Subject, context: Context, rulings: Rulings, named: ReadonlySet<string>): Judged[] {
  const verdict = rulings.verdicts.get(subject);
  const allowBreaking = context.allowBreaking && !verdict?.isCautious;
  const policy: Policy = {
    is2024: subject.unit.edition === 2024,
    rules: subject.rules,
    allowBreaking,
    tighten: false,
    held: verdict?.held,
    linted: verdict?.linted,
    calls: rulings.calls.get(subject.item.name),
  };
  const under = (chosen: Policy): Judged[] => {
    const analysis = analyze(subject, chosen, verdict, named);
    return analysis && !strandsLifetime(subject, analysis)
      ? [{ subject, analysis, ...standingOf(subject, analysis, { ...context, allowBreaking }) }]
      : [];
  };
  // A function that cannot be tightened is still tidied.
  const tightened = verdict?.tighten ? under({ ...policy, tighten: true }).filter(({ isPatched }) => isPatched) : [];
  const refusal = verdict?.withdrawn ?? rulings.refusals.get(subject);
  return (tightened.length > 0 ? tightened : under(policy)).map((judged) =>
    refusal === undefined ? judged : { ...judged, ...manual(refusal) },
  );
}

function implRegionsOf({ analysis }: Judged): Region[] {
  return analysis.namedRegions.filter(({ owner }) => owner === 'impl');
}

function nameImpl(judged: readonly Judged[]): ImplNaming {
  const regions = [...new Map(judged.flatMap(implRegionsOf).map((region) => [region.key, region])).values()];
  const { container, outer, place } = judged[0]?.subject ?? {};
  if (regions.length === 0 || !container || !outer || !place) return { names: new Map(), edits: [] };
  const names = namesInImpl(container, place, regions);
  const { source } = place.scope;
  return {
    names,
    edits: editsIn(
      source,
      nameInHeader(source, outer, new Map(regions.map((region) => [region, names.get(region.key) ?? '']))),
    ),
  };
}

/** `use<..>` with its named lifetimes, then `'_`, then types and consts. */
function listText({ signature }: Analysis, regions: readonly Region[], names: Names): string {
  const nameOf = (leaf: Leaf): string | undefined => leaf.name ?? names.get(leaf);
  // A new name is declared after the present ones of its impl or function, and `regions` has them in that order.
  const named = regions.flatMap((region) => nameOf(region) ?? []);
  return `use<${[...named, ...(named.length < regions.length ? ["'_"] : []), ...signature.params.map(nameOf)].join(', ')}>`;
}

function write(judged: Judged, impl: ImplNaming): Outcome {
  const { subject, analysis } = judged;
  const { source } = subject.place.scope;
  const own = namesInFunction(subject, analysis, impl.names.values());
  const inherited = analysis.signature.regions.filter(({ key }) => impl.names.has(key));
  const names = new Map([
    ...own,
    ...inherited.map((region): [Leaf, string] => [region, impl.names.get(region.key) ?? '']),
  ]);
  const sites = analysis.sites.map((decision) => {
    const {
      site: { node },
      drop,
      list,
    } = decision;
    const change = {
      node,
      root: subject.header.type ?? node,
      drop: drop.map((bound) => bound.node),
      list: list && listText(analysis, list, names),
    };
    return { decision, edits: editsIn(source, editBounds(source, change)) };
  });
  const naming = [
    ...(implRegionsOf(judged).length > 0 ? impl.edits : []),
    ...editsIn(source, own.size > 0 ? nameInHeader(source, subject.header, own) : []),
  ];
  return { ...judged, sites, naming, names };
}

/** The outcomes of the functions of one impl, which share the names given in its header, or of one free function. */
export function outcomesOf(subjects: readonly Subject[], context: Context, rulings: Rulings): Outcome[] {
  const first = subjects.flatMap((subject) => judge(subject, context, rulings, new Set()));
  const impl = nameImpl(first.filter(({ isPatched }) => isPatched));
  // A name in the header may let the outlives rule act on other functions, which a second run would otherwise find.
  const judged =
    impl.names.size > 0
      ? subjects.flatMap((subject) => judge(subject, context, rulings, new Set(impl.names.keys())))
      : first;
  return judged.map((one) => write(one, one.isPatched ? impl : nameImpl([one])));
}
