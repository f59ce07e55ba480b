import { Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../common/errors.js';
import { packageVersion } from '../common/package-root.js';
import { printable } from '../common/text.js';
import { addConfigureCommand } from './commands/configure.js';
import { addDemoCommand } from './commands/demo.js';
import { addDiffCommand } from './commands/diff.js';
import { addExplainCommand } from './commands/explain.js';
import { addHistoryCommand } from './commands/history.js';
import { addOperatorCommand } from './commands/operator.js';
import { addSyncCommand } from './commands/sync.js';
import { addTestCommand } from './commands/test.js';
import { addUndoCommand } from './commands/undo.js';
import { addValidateCommand } from './commands/validate.js';
import { EXIT } from './exit-codes.js';
import { addDetailedVersion } from './version.js';

// A command's file only declares it. Its action imports the rest, so that starting up stays cheap.
const COMMANDS = [
  addSyncCommand,
  addValidateCommand,
  addTestCommand,
  addExplainCommand,
  addHistoryCommand,
  addUndoCommand,
  addDiffCommand,
  addConfigureCommand,
  addDemoCommand,
  addOperatorCommand,
];

function createProgram(): Command {
  const program = new Command('dirsync')
    .description("Keeps a service's accounts equal to an LDAP or Active Directory server.")
    .version(packageVersion(), '-v, --version', 'print the version')
    .enablePositionalOptions()
    .showHelpAfterError('Add --help to see the options.')
    .exitOverride();
  addDetailedVersion(program);
  for (const addCommand of COMMANDS) addCommand(program);
  return program;
}

export async function main(args: string[]): Promise<void> {
  try {
    await createProgram().parseAsync(args, { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? EXIT.Succeeded : EXIT.BadInput;
      return;
    }
    process.stderr.write(`${messageOf(error).split('\n').map(printable).join('\n')}\n`);
    process.exitCode = error instanceof InputError ? EXIT.BadInput : EXIT.Failed;
  }
}
