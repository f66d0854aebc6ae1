// A published crate lacks files and dependencies that some of its tests need, and some benchmarks need a nightly Rust.
import fs from 'node:fs';
import path from 'node:path';
import { parse, stringify, type TomlTable } from 'smol-toml';
import { succeed } from '../lib/shell.js';
import { type CrateDirectory, runClippy } from './cargo.js';

interface Target {
  name: string;
  kind: string[];
  src_path: string;
}

const AUTOMATIC = { example: 'autoexamples', test: 'autotests', bench: 'autobenches' };

function editManifest(directory: string, edit: (manifest: TomlTable) => void): void {
  const file = path.join(directory, 'Cargo.toml');
  const manifest = parse(fs.readFileSync(file, 'utf8'));
  edit(manifest);
  fs.writeFileSync(file, `${stringify(manifest)}\n`);
}

function keepOnly(directory: string, targets: readonly Target[]): void {
  editManifest(directory, (manifest) => {
    for (const [kind, automatic] of Object.entries(AUTOMATIC)) {
      const declared = (manifest[kind] ?? []) as TomlTable[];
      (manifest.package as TomlTable)[automatic] = false;
      manifest[kind] = targets
        .filter((target) => target.kind.includes(kind))
        .map(({ name, src_path: file }) => ({
          name,
          path: path.relative(fs.realpathSync(directory), file),
          ...declared.find((one) => one.name === name),
        }));
    }
  });
}

/** Takes out of the manifest the targets that do not build as published. Their files stay. */
export function keepBuildableTargets(subject: CrateDirectory): { kept: number; dropped: number } {
  const { directory } = subject;
  const { stdout } = succeed(directory, ['cargo', 'metadata', '--no-deps', '--format-version=1']);
  const all = (JSON.parse(stdout) as { packages: { targets: Target[] }[] }).packages.flatMap(({ targets }) => targets);
  const present = all.filter(({ src_path: file }) => fs.existsSync(file));
  if (present.length < all.length) keepOnly(directory, present);

  const built = runClippy(subject)
    .stdout.split('\n')
    .filter((line) => line.startsWith('{"reason":"compiler-artifact"'))
    .map((line) => JSON.parse(line) as { target: Target; profile: { test: boolean } });
  const kept = present.filter((one) =>
    built.some(({ target }) => target.src_path === one.src_path && target.kind[0] === one.kind[0]),
  );
  if (kept.length < present.length) keepOnly(directory, kept);
  const hasUnitTests = built.some(({ target, profile }) => profile.test && target.kind.includes('lib'));
  if (!hasUnitTests)
    editManifest(directory, (manifest) => {
      manifest.lib = { ...(manifest.lib as TomlTable | undefined), test: false, bench: false };
    });
  return { kept: kept.length + Number(hasUnitTests), dropped: all.length - kept.length + Number(!hasUnitTests) };
}
