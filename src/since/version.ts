import { capturedAsWritten } from '../captures/capture-set.js';
import { positionOf } from '../captures/positions.js';
import { validSignature } from '../plan/read-function.js';
import { leavesOf, type Ty } from '../resolve/types.js';
import type { RpitFunction } from '../scan/rpit-function.js';
import type { Edition } from '../workspace/manifest/edition.js';
import { type Identity, identityOf } from './identity.js';

/** One function in one revision, as plain data that outlasts the revision's files. */
export interface FunctionVersion extends Identity {
  edition: Edition;
  /** Which lifetime each place in its arguments has. */
  lifetimeShape: string;
  /** A type among its arguments could not be found, so the shape may lack a lifetime. */
  isUnsure: boolean;
  /** By position, what each site captures, and all that the result borrows. */
  captures: Set<string>[];
  borrowed: Set<string>;
}

export function versionOf(fn: RpitFunction): FunctionVersion {
  const { signature } = validSignature(fn, undefined);
  const { edition } = fn.scanned;
  const positionsIn = (type: Ty): string[] =>
    leavesOf(type).flatMap((leaf) =>
      leaf.kind === 'region' && leaf.owner !== 'binder' ? [positionOf(signature, leaf)] : [],
    );
  const captures = signature.sites.map(
    (site) =>
      new Set(
        [...capturedAsWritten(signature, site, edition === 2024)].map((region) => positionOf(signature, region, site)),
      ),
  );
  return {
    ...identityOf(fn),
    edition,
    lifetimeShape: JSON.stringify(signature.inputs.map(positionsIn)),
    isUnsure: signature.unknownTypes.size > 0,
    captures,
    borrowed: new Set([...positionsIn(signature.output), ...captures.flatMap((positions) => [...positions])]),
  };
}
