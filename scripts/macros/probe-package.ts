import { createHash } from 'node:crypto';
import fs from 'node:fs';
import path from 'node:path';
import { CORPUS_DIRECTORY } from '../lib/crates.js';
import { run, succeed } from '../lib/shell.js';
import type { ProbeSet } from './probes.js';

const DIRECTORY = path.join(CORPUS_DIRECTORY, 'macros');
const ENV = {
  CARGO_TARGET_DIR: path.join(DIRECTORY, 'target'),
  CARGO_PROFILE_DEV_DEBUG: 'false',
  CARGO_INCREMENTAL: '0',
};

interface CargoMessage {
  reason: string;
  target?: { name: string };
  message?: { level: string; message: string };
}

/**
 * A package with a test target for each distinct source. A target's name is a hash of its text, so a second run
 * rebuilds little.
 */
export class ProbePackage {
  readonly directory: string;
  private readonly targets = new Map<string, { edition: number; source: string }>();
  private readonly built = new Set<string>();
  private readonly errors = new Map<string, string>();

  constructor(private readonly set: ProbeSet) {
    this.directory = path.join(DIRECTORY, set.name);
  }

  add(edition: number, source: string): string {
    const name = `t${createHash('sha256').update(`${edition}${source}`).digest('hex').slice(0, 12)}`;
    this.targets.set(name, { edition, source });
    return name;
  }

  fileOf(name: string): string {
    return path.join(this.directory, 'tests', `${name}.rs`);
  }

  compiles(name: string): boolean {
    return this.built.has(name);
  }

  failureOf(name: string): string {
    return `${this.errors.get(name) ?? 'no message'} (${this.fileOf(name)})`;
  }

  check(): void {
    this.write();
    succeed(this.directory, ['cargo', 'check', '--lib'], ENV);
    const { stdout } = run(this.directory, ['cargo', 'check', '--tests', '--keep-going', '--message-format=json'], ENV);
    for (const line of stdout.split('\n').filter((one) => one.startsWith('{'))) {
      const { reason, target, message } = JSON.parse(line) as CargoMessage;
      if (target && reason === 'compiler-artifact') this.built.add(target.name);
      if (target && message?.level === 'error' && !this.errors.has(target.name))
        this.errors.set(target.name, message.message);
    }
  }

  private write(): void {
    const dependencies = Object.entries(this.set.dependencies).map(([name, wanted]) => {
      const [version = '', ...features] = wanted.split(' ');
      return `${name} = { version = "=${version}", default-features = false, features = ${JSON.stringify(features)} }`;
    });
    const manifest = [
      '[workspace]\n[package]\nname = "probe"\nversion = "0.0.0"\nedition = "2021"\nautotests = false',
      '[lib]\npath = "lib.rs"\n[dependencies]',
      ...dependencies,
      ...[...this.targets].map(([name, { edition }]) => `[[test]]\nname = "${name}"\nedition = "${edition}"`),
    ];
    fs.mkdirSync(path.join(this.directory, 'tests'), { recursive: true });
    fs.writeFileSync(path.join(this.directory, 'Cargo.toml'), `${manifest.join('\n')}\n`);
    const writeOnce = (file: string, text: string): unknown => fs.existsSync(file) || fs.writeFileSync(file, text);
    writeOnce(path.join(this.directory, 'lib.rs'), '');
    for (const [name, { source }] of this.targets) writeOnce(this.fileOf(name), source);
  }
}
