import type { Command } from 'commander';
import { InputError } from '../../common/errors.js';

export function addExplainCommand(program: Command): void {
  program.command('explain').action(() => {
    throw new InputError('This command is not built yet.');
  });
}
