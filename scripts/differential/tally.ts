// What a run has found so far, by kind of function and by cause.
import { groupBy, unique } from '../../src/support/collections.js';
import { printTable } from '../lib/shell.js';
import { type Kind, KINDS, type LabelledSpec } from './kinds.js';
import type { Result, Violation } from './properties.js';

export interface Failure extends Violation {
  seed: number;
  kinds: Kind[];
}

const countFunctions = (failures: readonly Failure[]): number =>
  unique(failures.map(({ seed, id }) => `${seed} ${id}`)).length;

export class Tally {
  readonly failures: Failure[] = [];
  functions = 0;
  private generated = 0;
  private callers = 0;
  private patched = 0;
  private readonly byKind = new Map<Kind, number>();

  get failed(): number {
    return countFunctions(this.failures);
  }

  add(specs: readonly LabelledSpec[], seed: number, { tested, callers, patched, violations }: Result): void {
    this.generated += specs.length;
    this.functions += tested.length;
    this.callers += callers;
    this.patched += patched;
    for (const kind of tested.flatMap((id) => specs[id]?.kinds ?? []))
      this.byKind.set(kind, (this.byKind.get(kind) ?? 0) + 1);
    this.failures.push(...violations.map((one) => ({ ...one, seed, kinds: specs[one.id]?.kinds ?? [] })));
  }

  /** Prints the shortest failing functions for each cause, and then the counts. */
  print(examples: number): void {
    for (const [title, own] of groupBy(this.failures, ({ property, cause }) => `${property}, ${cause}`)) {
      const byLength = [...new Map(own.map((one) => [one.input, one])).values()].sort(
        (a, b) => a.input.length - b.input.length,
      );
      for (const { seed, kinds, input, detail } of byLength.slice(0, examples))
        console.log(
          `\n== ${title} (one of ${byLength.length}; ${kinds.join(', ')}; seed ${seed})\n${input}-- ${detail}`,
        );
    }
    printTable(
      KINDS.filter((kind) => this.byKind.has(kind)).map((kind) => {
        const own = this.failures.filter(({ kinds }) => kinds.includes(kind));
        const causes = [...groupBy(own, ({ cause }) => cause)].map(
          ([cause, some]) => `${cause} ${countFunctions(some)}`,
        );
        return {
          kind,
          functions: this.byKind.get(kind) ?? 0,
          failed: countFunctions(own),
          causes: causes.sort().join(', '),
        };
      }),
    );
    console.log(
      `\n${this.functions} of ${this.generated} generated functions compile, with ${this.callers} callers; ${this.patched} sites patched; ${this.failed} failed.`,
    );
  }
}
