import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';

export function addDiffCommand(program: Command): void {
  program.command('diff').action(() => {
    throw new InputError('This command is not built yet.');
  });
}
