import path from 'node:path';
import { unique } from '../support/collections.js';
import type { Compilation } from '../toolchain/cargo.js';
import type { CargoTarget, CompilerArtifact, CompilerMessage } from '../toolchain/messages.js';

const AUXILIARY_KINDS = ['test', 'bench', 'example'];

function errorsOf({ messages }: Compilation): CompilerMessage[] {
  return messages.filter(({ message }) => message.level.startsWith('error'));
}

function keyOf({ target, profile }: CompilerArtifact): string {
  return `${target.src_path} ${profile.test}`;
}

/**
 * Tells whether a build is good enough, by the one before the upgrade. Libraries and programs must compile. A test,
 * benchmark or example that did not compile before, such as one that needs nightly Rust, is passed over, and so is a
 * member that does not move.
 */
export class Verdict {
  private readonly failedBefore: Set<string>;

  /** @param moving the directories in the copy of the packages that move */
  constructor(
    private readonly before: Compilation,
    private readonly moving: ReadonlySet<string>,
  ) {
    this.failedBefore = new Set(errorsOf(before).map(({ target }) => target.src_path));
  }

  errorsIn(build: Compilation): CompilerMessage[] {
    return errorsOf(build).filter((error) => !this.isPassedOver(error, build));
  }

  passedOverIn(build: Compilation): CargoTarget[] {
    const targets = errorsOf(build).flatMap((error) => (this.isPassedOver(error, build) ? [error.target] : []));
    return [...new Map(targets.map((target) => [target.src_path, target])).values()];
  }

  /** The names of the members' crates that compiled before and did not now, with or without an error to show for it. */
  lostIn({ artifacts }: Compilation): string[] {
    const built = new Set(artifacts.map(keyOf));
    const isOurs = ({ manifest_path: manifest }: CompilerArtifact): boolean => this.moving.has(path.dirname(manifest));
    return unique(
      this.before.artifacts.filter((one) => isOurs(one) && !built.has(keyOf(one))).map(({ target }) => target.name),
    );
  }

  private isPassedOver({ target, manifest_path: manifest }: CompilerMessage, { artifacts }: Compilation): boolean {
    if (!this.failedBefore.has(target.src_path)) return false;
    const isOwn = (one: CompilerArtifact): boolean => one.target.src_path === target.src_path;
    // A library that compiles can still fail as its own unit test.
    const builtBefore = this.before.artifacts.filter(isOwn);
    if (builtBefore.length > 0)
      return builtBefore.every((one) => artifacts.some((other) => keyOf(other) === keyOf(one)));
    const movingWereBuilt = [...this.moving].every((directory) =>
      artifacts.some(
        (one) => path.dirname(one.manifest_path) === directory && !one.target.kind.includes('custom-build'),
      ),
    );
    return (
      target.kind.some((kind) => AUXILIARY_KINDS.includes(kind)) ||
      (!this.moving.has(path.dirname(manifest)) && movingWereBuilt)
    );
  }
}
