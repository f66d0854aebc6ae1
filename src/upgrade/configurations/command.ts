import { type Configuration, flagsOf } from '../../toolchain/configuration.js';

/** One word of a command for a POSIX shell. */
export function shellWord(word: string): string {
  return /^[\w@%+=:,./-]+$/.test(word) ? word : `'${word.replaceAll("'", "'\\''")}'`;
}

/** The flags that select a configuration, as a person would type them. */
export function typedFlags(configuration: Configuration): string[] {
  const flags = [
    ...(configuration.package === undefined ? [] : [`-p=${configuration.package}`]),
    ...flagsOf(configuration),
  ];
  return flags.flatMap((flag) => /^([^=]+)=(.*)$/s.exec(flag)?.slice(1) ?? [flag]).map(shellWord);
}

/**
 * The command that repeats a build.
 * @param isWorkspace whether several members are built
 */
export function commandOf(configuration: Configuration, isWorkspace: boolean): string {
  const scope = isWorkspace && configuration.package === undefined ? ['--workspace'] : [];
  return ['cargo check', ...scope, ...typedFlags(configuration)].join(' ');
}
