/** The section and name of a key are in lower case. A key with no `=` has no value, and means true. */
export type Setting = [key: string, value: string | undefined];

const ENTRY =
  /\s+|[#;].*|\[(?<section>[\w.-]+)(?:[ \t]+"(?<subsection>(?:[^"\\\n]|\\.)*)")?\]|(?<name>[a-z][a-z\d-]*)[ \t]*(?:=(?<value>(?:"(?:[^"\\\n]|\\[^])*"|\\[^]|[^"\\\n#;])*))?/giy;

const ESCAPES: Record<string, string> = { n: '\n', t: '\t', b: '\b', '\n': '' };

function valueOf(raw: string): string {
  let value = '';
  let spaces = '';
  let isQuoted = false;
  for (const [part, escaped] of raw.matchAll(/\\([^])|[^]/g)) {
    if (!isQuoted && /^[ \t\r]$/.test(part)) {
      if (value) spaces += part;
      continue;
    }
    value += spaces;
    spaces = '';
    if (part === '"') isQuoted = !isQuoted;
    else value += escaped === undefined ? part : (ESCAPES[escaped] ?? escaped);
  }
  return value;
}

/** The settings of a file in git's configuration syntax, up to its first fault. */
export function parseConfig(text: string): Setting[] {
  const settings: Setting[] = [];
  let prefix = '';
  for (const { groups = {} } of text.replaceAll('\r\n', '\n').matchAll(ENTRY)) {
    const { section, subsection, name, value } = groups;
    if (section !== undefined)
      prefix = section.toLowerCase() + (subsection === undefined ? '' : `.${subsection.replace(/\\(.)/g, '$1')}`);
    else if (name !== undefined) settings.push([`${prefix}.${name.toLowerCase()}`, value && valueOf(value)]);
  }
  return settings;
}

/** The settings of `GIT_CONFIG_COUNT`, then those that `git -c` hands to its hooks and aliases. */
export function environmentSettings(): Setting[] {
  const { env } = process;
  const settings: Setting[] = [];
  const add = (key: string, value: string | undefined): number =>
    settings.push([key.replace(/^[^.]*|[^.]*$/g, (part) => part.toLowerCase()), value]);
  for (let index = 0; index < Number(env['GIT_CONFIG_COUNT']); index++) {
    const key = env[`GIT_CONFIG_KEY_${index}`];
    if (key === undefined) break;
    add(key, env[`GIT_CONFIG_VALUE_${index}`]);
  }
  // Each is quoted as for a shell: 'key'='value', or from an older git 'key=value'.
  for (const [word] of (env['GIT_CONFIG_PARAMETERS'] ?? '').matchAll(/(?:'[^']*'|\\.|=)+/g)) {
    const [key = '', ...value] = word.replace(/'([^']*)'|\\(.)/g, '$1$2').split('=');
    add(key, value.length === 0 || word.endsWith('=') ? undefined : value.join('='));
  }
  return settings;
}
