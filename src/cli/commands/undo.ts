import type { Command } from 'commander';
import { addRunOptions } from '../run-options.js';
import type { RunFlags } from '../running.js';

export function addUndoCommand(program: Command): void {
  addRunOptions(program.command('undo'))
    .description('show what would take a run back; with --apply, take it back')
    .argument('<run>', 'its id, as `dirsync history` lists it, or "last"')
    .action(async (run: string, flags: RunFlags) => (await import('../actions/undo.js')).undo(run, flags));
}
