import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';

export function addValidateCommand(program: Command): void {
  program.command('validate').action(() => {
    throw new InputError('This command is not built yet.');
  });
}
