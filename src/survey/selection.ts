import path from 'node:path';
import { mayReachOut } from '../resolve/module-tree.js';
import { type Homes, placeInPackage, placeLoose } from '../resolve/placement.js';
import { Program } from '../resolve/program.js';
import type { Crate } from '../resolve/scope.js';
import { RULE_NAMES, ruleNamed } from '../rules/index.js';
import type { RuleName } from '../rules/rule.js';
import { lazy, memoize, unique } from '../support/collections.js';
import { attempt, type FileError, guarded } from '../support/errors.js';
import { mayHoldSite } from '../syntax/prefilter.js';
import type { Source } from '../syntax/source.js';
import { readText, realPath } from '../workspace/disk.js';
import { parseEdition } from '../workspace/edition.js';
import { type Manifest, Manifests, type Package } from '../workspace/manifest.js';
import { globsAt } from '../workspace/patterns.js';
import { readSettings, type Settings } from '../workspace/settings.js';
import { tableAt } from '../workspace/toml.js';
import { type FoundFile, isGenerated, walk } from '../workspace/walk.js';
import type { PathOptions, SourceOptions } from './options.js';
import { type PlacedSource, placedSourcesOf } from './placed-source.js';
import type { Skip } from './skips.js';

/** What a run works on. */
export interface Selection {
  sources: PlacedSource[];
  /** The real paths of the files that a patch may touch. */
  editable: ReadonlySet<string>;
  /** The packages that those files are in, and all of their crates. */
  packages: Package[];
  crates: () => Crate[];
  /** Any of those files in its crate, also one in which no site was seen. */
  placedSourceOf: (file: string) => PlacedSource | undefined;
  outwardLinks: string[];
  /** The files with a possible site that are passed over. */
  skips: Skip[];
  errors: FileError[];
}

function chosenRules({ rules = RULE_NAMES, skip = [] }: SourceOptions): RuleName[] {
  const skipped = skip.map(ruleNamed);
  return rules
    .map(ruleNamed)
    .filter((rule) => !skipped.includes(rule))
    .map(({ name }) => name);
}

function placeFile([scope, ...twins]: Homes, options: SourceOptions, rules: readonly RuleName[]): PlacedSource {
  return { scope, twins, host: scope, edition: options.edition ?? scope.crate.edition, rules: new Set(rules) };
}

/** Code with no files around it. */
export function selectText(file: string, text: string, options: SourceOptions): Selection {
  const program = new Program(new Manifests());
  const placed = placeFile(
    placeLoose(program, program.adopt(file, text), [], options.edition),
    options,
    chosenRules(options),
  );
  const { scope } = placed;
  return {
    sources: placedSourcesOf(scope.source, () => placed),
    editable: new Set([file]),
    packages: [],
    crates: () => [scope.crate],
    placedSourceOf: () => placed,
    outwardLinks: [],
    skips: [],
    errors: [],
  };
}

/** Finds and reads the files under `paths`, and keeps those that may hold a site. */
export function selectPaths(paths: readonly string[], cwd: string, options: PathOptions): Selection {
  const { exclude = [] } = options;
  const rules = chosenRules(options);
  const manifests = new Manifests();
  const given = paths.map((one) => path.resolve(cwd, one));
  const { files, packageDirectories, outwardLinks, errors } = walk(given);
  const program = new Program(manifests, new Set(files.map((file) => file.path)));
  const report = (error: FileError): number => errors.push(error);
  // A glob may be meant from the working directory or from a directory that was named.
  const bases =
    exclude.length === 0
      ? []
      : unique([
          cwd,
          ...given.flatMap(
            (one) => attempt(() => realPath(path.basename(one) === 'Cargo.toml' ? path.dirname(one) : one)) ?? [],
          ),
        ]);
  const excluded = bases.map((base) => globsAt(base, exclude));
  const settingsOf = memoize((manifest: Manifest): Settings =>
    readSettings(manifest, manifests.packageOf(manifest)?.root ?? manifest, RULE_NAMES),
  );
  const packages = new Set<Package>();
  const editable = new Map<string, (source: Source) => PlacedSource>();

  const nearby = lazy(() =>
    packageDirectories.flatMap((one) => attempt(() => manifests.packageOf(manifests.in(one))) ?? []),
  );
  const locate = (source: Source, manifest: Manifest | undefined): Homes => {
    const pkg = manifests.packageOf(manifest);
    if (pkg) return placeInPackage(program, source, pkg);
    return placeLoose(
      program,
      source,
      nearby(),
      options.edition ?? parseEdition(tableAt(manifest?.table, 'workspace', 'package')?.['edition']),
    );
  };
  const read = ({ path: file, directory, isNamed }: FoundFile): Source[] => {
    if (excluded.some((patterns) => patterns(file))) return [];
    const manifest = manifests.nearest(directory);
    const pkg = manifests.packageOf(manifest);
    const settings = manifest && settingsOf(manifest);
    if (settings?.exclude.some((patterns) => patterns(file))) return [];
    const text = readText(file);
    if (pkg && mayReachOut(text)) program.reachingOut.add(pkg);
    if (!isNamed && isGenerated(text)) return [];
    const inForce = rules.filter((rule) => !settings?.skip.includes(rule));
    editable.set(file, (source) => placeFile(locate(source, manifest), options, inForce));
    if (pkg) packages.add(pkg);
    return mayHoldSite(text) ? [program.adopt(file, text)] : [];
  };
  const place = (source: Source): PlacedSource | undefined => editable.get(source.path)?.(source);

  // Files are placed in their crates only after all have been read, as any of them may reach out to another.
  const sources = files
    .flatMap((file) => attempt(() => read(file), report) ?? [])
    .flatMap(
      (source) =>
        guarded(source.path, () => placedSourcesOf(source, () => place(source) as PlacedSource), report) ?? [],
    );
  for (const directory of packageDirectories.filter((one) => !excluded.some((patterns) => patterns(one, true)))) {
    attempt(() => settingsOf(manifests.nearest(directory) as Manifest), report);
  }
  return {
    sources,
    editable: new Set([...editable.keys(), ...sources.map(({ scope }) => scope.source.path)]),
    packages: [...packages],
    crates: () => [...packages].flatMap((pkg) => program.cratesOf(pkg)),
    placedSourceOf: (file) => {
      const source = program.source(file);
      return source && attempt(() => place(source));
    },
    outwardLinks,
    skips: [],
    errors,
  };
}
