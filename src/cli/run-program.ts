import { type Command, CommanderError } from 'commander';
import { InputError, messageOf } from '../common/errors.js';
import { printable } from '../common/text.js';
import { EXIT } from './exit-codes.js';

/** Runs the command that `args` name. What it throws becomes a message and an exit code. */
export async function runProgram(
  program: Command,
  args: string[],
  describe: (error: unknown) => string = messageOf,
): Promise<void> {
  try {
    await program.parseAsync(args, { from: 'user' });
  } catch (error) {
    if (error instanceof CommanderError) {
      process.exitCode = error.exitCode === 0 ? EXIT.Succeeded : EXIT.BadInput;
      return;
    }
    process.stderr.write(`${describe(error).split('\n').map(printable).join('\n')}\n`);
    process.exitCode = error instanceof InputError ? EXIT.BadInput : EXIT.Failed;
  }
}
