import type { Span } from '../lex/tokens.js';
import { childrenOf, type TokenTree } from './trees.js';

/**
 * One step of a chain like `a::b(c).d.e()?`. The span starts at the start of the chain, so it covers the whole
 * expression up to this step.
 */
export interface ChainStep extends Span {
  kind: 'path' | 'literal' | 'call' | 'macro' | 'struct' | 'group' | 'method' | 'field' | 'index' | 'try' | 'await';
  /** The name of the function, method, macro, field or variable. For a group, the opening delimiter. */
  name: string;
  /** The segment before the name in a path, such as `CString` in `CString::new`. */
  qualifier?: string | undefined;
  /** The token trees inside the step's delimiters, such as a call's arguments. */
  inner: readonly TokenTree[];
}

/** An operand followed by any method calls, field accesses, indexing, `?` and `.await`, such as `a.b()[0]?`. */
export interface Chain {
  steps: ChainStep[];
  /** The token trees before the chain, out of the trees given to `chainsIn`. `after` has the trees that follow. */
  before: readonly TokenTree[];
  after: readonly TokenTree[];
}

const KEYWORDS = new Set(
  'as async break const continue else for if in let loop match move mut ref return unsafe while'.split(' '),
);

export function isKeyword({ text }: TokenTree): boolean {
  return KEYWORDS.has(text);
}

/** Whether a name starts with a capital letter, as the names of types, variants and constants do. */
export function isCapitalized(name: string): boolean {
  return /^\p{Lu}/u.test(name);
}

class ChainReader {
  private at = 0;

  constructor(private readonly trees: readonly TokenTree[]) {}

  readAll(): Chain[] {
    const { trees } = this;
    const chains: Chain[] = [];
    while (this.at < trees.length) {
      const first = this.at;
      const steps: ChainStep[] = [];
      const start = trees[first]?.start ?? 0;
      for (let step = this.operand(); step; step = this.suffix())
        steps.push({ ...step, start, end: trees[this.at - 1]?.end ?? start });
      if (steps.length > 0) chains.push({ steps, before: trees.slice(0, first), after: trees.slice(this.at) });
    }
    return chains;
  }

  private take(text: string): TokenTree | undefined {
    return this.trees[this.at]?.text === text ? this.trees[this.at++] : undefined;
  }

  /** Skips `::<..>`. */
  private skipTurbofish(): void {
    if (this.trees[this.at]?.text !== '::' || !this.trees[this.at + 1]?.text.startsWith('<')) return;
    this.at++;
    let depth = 0;
    do {
      const text = this.trees[this.at++]?.text ?? '';
      if (/^(<+|>+)$/.test(text)) depth += text.startsWith('<') ? text.length : -text.length;
    } while (depth > 0 && this.at < this.trees.length);
  }

  private operand(): Omit<ChainStep, keyof Span> | undefined {
    const tree = this.trees[this.at++];
    if (tree?.kind === 'literal') return { kind: 'literal', name: tree.text, inner: [] };
    if (tree?.kind === 'group') return { kind: 'group', name: tree.text, inner: childrenOf(tree) };
    if (tree?.kind !== 'word' || isKeyword(tree)) return undefined;
    let name = tree.text;
    let qualifier: string | undefined;
    for (this.skipTurbofish(); this.take('::'); this.skipTurbofish())
      [qualifier, name] = [name, this.trees[this.at++]?.text ?? ''];
    if (this.trees[this.at + 1]?.kind === 'group' && this.take('!'))
      return { kind: 'macro', name, qualifier, inner: childrenOf(this.trees[this.at++]) };
    const group = this.take('(') ?? (isCapitalized(name) ? this.take('{') : undefined);
    return {
      kind: !group ? 'path' : group.text === '(' ? 'call' : 'struct',
      name,
      qualifier,
      inner: childrenOf(group),
    };
  }

  private suffix(): Omit<ChainStep, keyof Span> | undefined {
    if (this.take('?')) return { kind: 'try', name: '?', inner: [] };
    const group = this.take('(') ?? this.take('[');
    if (group) return { kind: group.text === '(' ? 'call' : 'index', name: '', inner: childrenOf(group) };
    if (!this.take('.')) return undefined;
    const name = this.trees[this.at++]?.text ?? '';
    this.skipTurbofish();
    const args = this.take('(');
    return { kind: args ? 'method' : name === 'await' ? 'await' : 'field', name, inner: childrenOf(args) };
  }
}

/**
 * The chains in a sequence of token trees: `a.b() + &c[0]` has two. Chains nested inside delimiters are not included.
 */
export function chainsIn(trees: readonly TokenTree[]): Chain[] {
  return new ChainReader(trees).readAll();
}

/** The steps of a chain, if the token trees are exactly one chain. Otherwise undefined. */
export function stepsOf(trees: readonly TokenTree[]): ChainStep[] | undefined {
  const [chain] = chainsIn(trees);
  return chain?.before.length === 0 && chain.after.length === 0 ? chain.steps : undefined;
}

/** Whether a chain follows `&`, `&mut` or `*`, so that its value is not moved. */
export function isBorrowed({ before }: Chain): boolean {
  return ['&', '&&', 'mut', 'const', '*'].includes(before.at(-1)?.text ?? '');
}

/** Whether a step builds a tuple struct, a struct or a variant, and so runs no code. */
export function isConstructor({ kind, name }: ChainStep): boolean {
  return kind === 'struct' || (kind === 'call' && isCapitalized(name));
}
