// Finds the lines of a repository's CI files that ask for a Rust which cannot build edition 2024.
import path from 'node:path';
import { attempt } from '../support/errors.js';
import { ancestors, isInside } from '../support/paths.js';
import { exists, isFile, namesIn, readText } from '../workspace/files/disk.js';
import { minorOfToolchain, RELEASES } from '../workspace/manifest/rust-version.js';

export interface OldToolchainLine {
  file: string;
  /** The first line is 1. */
  line: number;
  version: string;
}

const CI_FOLDERS = [
  '.github',
  '.forgejo',
  '.gitea',
  '.circleci',
  '.builds',
  '.buildkite',
  '.woodpecker',
  '.gitlab',
  '.ci',
  'ci',
];
const MAX_FOLDER_DEPTH = 3;
const FILE_IN_CI_FOLDER = /\.(ya?ml|sh|ps1)$|^Dockerfile/;
const CI_FILE =
  /^\.?(gitlab-ci|travis|cirrus|drone|woodpecker|appveyor|azure-pipelines|bitbucket-pipelines)\.ya?ml$|^(Jenkinsfile|Earthfile|(Docker|Container)file(\..*)?)$/;

/** A version of another tool, such as `rust-cache@v1.4.0` or `nextest 0.1.70`, has a letter or a dot before it. */
const VERSION = /(?<![\w.])1\.[1-9]\d(?:\.\d+)?(?![\d.])|\b(?:nightly|beta)-\d{4}-\d\d-\d\d/g;
const ABOUT_RUST = /rust|toolchain|msrv|channel|cargo \+/i;

function filesUnder(directory: string, depth = 0): string[] {
  return namesIn(directory).flatMap((name) => {
    const entry = path.join(directory, name);
    if (isFile(entry)) return FILE_IN_CI_FOLDER.test(name) ? [entry] : [];
    return depth < MAX_FOLDER_DEPTH ? filesUnder(entry, depth + 1) : [];
  });
}

/** The CI files in the workspace's directory, and in each directory above it in the same repository. */
function ciFilesAround(rootDirectory: string): string[] {
  const above = [...ancestors(rootDirectory)];
  const top = above.find((directory) => exists(path.join(directory, '.git'))) ?? rootDirectory;
  return above
    .filter((directory) => isInside(top, directory))
    .flatMap((directory) => [
      ...namesIn(directory).flatMap((name) => (CI_FILE.test(name) ? [path.join(directory, name)] : [])),
      ...CI_FOLDERS.flatMap((folder) => filesUnder(path.join(directory, folder))),
    ]);
}

function oldToolchainsIn(file: string): OldToolchainLine[] {
  const found: OldToolchainLine[] = [];
  // In YAML, the key above says what the items of a sequence are.
  let key = '';
  for (const [index, raw] of (attempt(() => readText(file)) ?? '').split('\n').entries()) {
    const text = raw.replace(/(^|\s)#.*/, '');
    const isBareItem = /^\s*-\s+["']?[\w.-]+["']?\s*$/.test(text);
    if (!isBareItem && text.trim() !== '') key = text;
    if (!ABOUT_RUST.test(key) || /^[\s-]*name:/.test(text)) continue;
    const version = text.match(VERSION)?.find((one) => (minorOfToolchain(one) ?? Infinity) < RELEASES.edition2024);
    if (version) found.push({ file, line: index + 1, version });
  }
  return found;
}

export function oldToolchainsInCi(rootDirectory: string): OldToolchainLine[] {
  return ciFilesAround(rootDirectory).flatMap(oldToolchainsIn);
}
