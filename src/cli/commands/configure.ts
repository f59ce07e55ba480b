import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';

export function addConfigureCommand(program: Command): void {
  program.command('configure').action(() => {
    throw new InputError('This command is not built yet.');
  });
}
