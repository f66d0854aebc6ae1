// Moves the settings that repeat the manifest: `edition` in rustfmt's file, and `msrv` in clippy's.
import path from 'node:path';
import type { Locator } from '../findings/locator.js';
import {
  CLIPPY_FILES,
  nearestSettingsFile,
  RUSTFMT_FILES,
  type ToolChanges,
  withSetting,
} from '../formatting/settings-file.js';
import { groupBy, unique } from '../support/collections.js';
import { attempt } from '../support/errors.js';
import { isInside } from '../support/paths.js';
import type { Member } from '../toolchain/metadata.js';
import { readText } from '../workspace/files/disk.js';
import { minorOf, RELEASES } from '../workspace/manifest/rust-version.js';
import { parseToml, stringAt } from '../workspace/manifest/toml.js';
import { oldToolchainsInCi } from './ci-files.js';

export interface ToolSettingsInput {
  rootDirectory: string;
  /** All members of the workspace, as they are before the upgrade. */
  members: readonly Member[];
  /** The members that move to edition 2024. */
  moving: readonly Member[];
  locator: Locator;
}

interface RepeatedSetting {
  fileNames: readonly string[];
  key: string;
  value: string;
  isOutdated: (value: string) => boolean;
  /** Where the tool starts to look for its file. */
  directoriesOf: (member: Member) => string[];
}

const MSRV = `1.${RELEASES.edition2024}`;

const SETTINGS: readonly RepeatedSetting[] = [
  {
    fileNames: RUSTFMT_FILES,
    key: 'edition',
    value: '2024',
    isOutdated: (edition) => Number(edition) < 2024,
    directoriesOf: ({ targets }) => unique(targets.map((target) => path.dirname(target.src_path))),
  },
  {
    fileNames: CLIPPY_FILES,
    key: 'msrv',
    value: MSRV,
    isOutdated: (version) => (minorOf(version) ?? Infinity) < RELEASES.edition2024,
    directoriesOf: ({ directory }) => [directory],
  },
];

function moveSetting(setting: RepeatedSetting, input: ToolSettingsInput, changes: ToolChanges): void {
  const { fileNames, key, value, isOutdated, directoriesOf } = setting;
  const { rootDirectory, members, moving, locator } = input;
  const uses = members.flatMap((member) =>
    directoriesOf(member).map((directory) => ({ member, file: nearestSettingsFile(directory, fileNames) })),
  );
  for (const [file, users] of groupBy(uses, (use) => use.file)) {
    if (file === undefined || !users.some(({ member }) => moving.includes(member))) continue;
    const before = attempt(() => readText(file)) ?? '';
    const old = stringAt(
      attempt(() => parseToml(file, before)),
      key,
    );
    if (old === undefined || !isOutdated(old)) continue;
    const shown = locator.path(file);
    const staying = users.find(({ member }) => !moving.includes(member) && member.edition !== '2024')?.member;
    const isOwn = isInside(rootDirectory, file) || users.some(({ member }) => isInside(member.directory, file));
    if (staying || !isOwn) {
      const reason = staying ? `${staying.name} uses it too and is not upgraded` : 'it is outside the workspace';
      changes.advice.push(
        `${shown} still has \`${key} = "${old}"\`, because ${reason}. Change that to "${value}" once all the packages that use the file are on edition 2024.`,
      );
      continue;
    }
    changes.files.push({ path: file, before, after: withSetting(file, before, key, value) });
    changes.settings.push({ path: shown, key, value });
  }
}

function adviceOnCi({ rootDirectory, locator }: ToolSettingsInput): string[] {
  const places = oldToolchainsInCi(rootDirectory).map(
    ({ file, line, version }) => `${locator.path(file)}:${line} (${version})`,
  );
  if (places.length === 0) return [];
  return [`Edition 2024 needs Rust ${MSRV} or later, but CI still asks for an older one. Update ${places.join(', ')}.`];
}

/** CI files are only named: which jobs should stay on which compiler is the maintainers' decision. */
export function moveToolSettings(input: ToolSettingsInput): ToolChanges {
  const changes: ToolChanges = { files: [], settings: [], advice: input.moving.length > 0 ? adviceOnCi(input) : [] };
  for (const setting of SETTINGS) moveSetting(setting, input, changes);
  return changes;
}
