import yargs from 'yargs';
import { RULES } from '../rules/index.js';
import { FLAGS } from './flags.js';

export function helpText(): Promise<string> {
  const rules = RULES.map(({ name, summary }) => `  ${name}\n    ${summary}`).join('\n');
  return yargs([])
    .locale('en')
    .help(false)
    .version(false)
    .scriptName('rpit-migrate')
    .usage(
      'Usage: $0 [paths..] [options]\n\nMigrates Rust code to edition 2024. Without --upgrade it changes only the return types that use impl Trait, which capture more lifetimes on 2024, and needs no Rust toolchain.\nA path is a directory, a .rs file or a Cargo.toml. The default is "."; "-" reads standard input.',
    )
    .options(FLAGS)
    .example('$0 --upgrade', 'Print the patch that moves this workspace to 2024')
    .example('$0 --upgrade --write', 'Apply that patch')
    .example('$0 --upgrade --write --format markdown', 'Also print a description for the pull request')
    .example('$0 ./crate --write', 'Patch only the impl Trait return types')
    .example('$0 --check --format github', 'Fail a CI job, with annotations')
    .example('$0 --check --since v1.2.0', 'Fail if a public function borrows more than in that release')
    .example('$0 --verify --write', 'Fix the signatures that rustc rejects')
    .epilogue(
      `Rules:\n${rules}\n\nExit status:\n  0  The run succeeded\n  1  --check found something to change\n  2  The flags are wrong, a file could not be read or written, or the upgrade was refused`,
    )
    .wrap(Math.min(110, process.stdout.columns || 110))
    .getHelp();
}
