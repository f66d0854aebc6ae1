import type { Finding, Location, Plan } from '../findings/model.js';
import type { ToRepositoryPath } from '../findings/repository-paths.js';
import { RULES } from '../rules/index.js';
import { groupBy, unique } from '../support/collections.js';
import { toJson } from './json.js';
import { linesOn } from './wording.js';

/** In a SARIF message, braces mark placeholders unless doubled. */
function message(text: string): { text: string } {
  return { text: text.replace(/[{}]/g, '$&$&') };
}

function artifact(path: string): { uri: string } {
  return { uri: path.split('/').map(encodeURIComponent).join('/') };
}

function region({ start, end }: Location): object {
  return { startLine: start.line, startColumn: start.column, endLine: end.line, endColumn: end.column };
}

function result(finding: Finding, ruleIds: readonly string[], fromRoot: ToRepositoryPath): object {
  const { rule, rules, kind, path, edits, failsCheck, assumptions, replacement } = finding;
  const artifactChanges = [...groupBy(edits, (edit) => edit.path)].map(([file, own]) => ({
    artifactLocation: artifact(fromRoot(file)),
    replacements: own.map((edit) => ({ deletedRegion: region(edit), insertedContent: { text: edit.text } })),
  }));
  return {
    ruleId: rule,
    ruleIndex: ruleIds.indexOf(rule),
    level: failsCheck ? 'warning' : 'note',
    message: message(linesOn(finding).join('\n')),
    locations: [{ physicalLocation: { artifactLocation: artifact(fromRoot(path)), region: region(finding) } }],
    ...(edits.length > 0 && {
      fixes: [
        { description: message(replacement === null ? 'Apply the fix' : `Write \`${replacement}\``), artifactChanges },
      ],
    }),
    properties: { kind, rules, assumptions },
  };
}

export function renderSarif({ findings, errors }: Plan, version: string, fromRoot: ToRepositoryPath = String): string {
  const ownRules = RULES.map(({ name, summary, doc }) => ({
    id: name,
    shortDescription: message(summary),
    fullDescription: message(doc.what[0] ?? summary),
    help: message([...doc.what, ...doc.why, ...doc.fixSafety].join('\n\n')),
  }));
  // A finding may also be named after a lint of rustc, which has no page here.
  const ruleIds = unique<string>([...ownRules.map(({ id }) => id), ...findings.map(({ rule }) => rule)]);
  const rules = [...ownRules, ...ruleIds.slice(ownRules.length).map((id) => ({ id }))];
  const toolExecutionNotifications = errors.map((error) => ({
    level: 'error',
    message: message([error.message, ...(error.details ?? [])].join('\n')),
    locations: [
      {
        physicalLocation: {
          artifactLocation: artifact(fromRoot(error.path)),
          ...(error.start && { region: { startLine: error.start.line, startColumn: error.start.column } }),
        },
      },
    ],
  }));
  const run = {
    tool: { driver: { name: 'rpit-migrate', version, rules } },
    invocations: [{ executionSuccessful: errors.length === 0, toolExecutionNotifications }],
    columnKind: 'unicodeCodePoints',
    results: findings.map((finding) => result(finding, ruleIds, fromRoot)),
  };
  return toJson({ $schema: 'https://json.schemastore.org/sarif-2.1.0.json', version: '2.1.0', runs: [run] });
}
