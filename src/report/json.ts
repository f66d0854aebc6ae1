import type { Plan } from '../findings/model.js';
import { UNPRINTABLE } from './terminal.js';

/** Raised only if a field is removed or changes meaning. */
const FORMAT_VERSION = 1;

/** JSON that is also safe to print: `JSON.stringify` leaves some control characters raw. */
export function toJson(value: unknown): string {
  const escape = (character: string): string =>
    character === '\n' ? character : `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  return `${JSON.stringify(value, null, 2).replace(UNPRINTABLE, escape)}\n`;
}

export function renderJson(plan: Plan): string {
  const { findings, assumed, skipped, files, errors, notes, upgrade, fileCount, siteCount } = plan;
  const changes = files.map(({ path, group, edits, isNew }) => ({ path, group, edits, isNew }));
  return toJson({
    version: FORMAT_VERSION,
    fileCount,
    siteCount,
    findings,
    assumed,
    skipped,
    files: changes,
    errors,
    notes,
    upgrade,
  });
}
