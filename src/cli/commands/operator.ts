import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';

export function addOperatorCommand(program: Command): void {
  program.command('operator').action(() => {
    throw new InputError('This command is not built yet.');
  });
}
