import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';

export function addTestCommand(program: Command): void {
  program.command('test').action(() => {
    throw new InputError('This command is not built yet.');
  });
}
