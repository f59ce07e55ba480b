import type { RunContext } from '../config/context.js';
import type { Spec } from '../config/schema/manifest.js';
import type { Wanted } from '../model/wanted.js';
import { openSource } from './source.js';
import { compileSelection, readWanted } from './select/wanted.js';

/** A directory with a spec's rules. */
export interface Directory {
  /** Opens and closes its own connection. Throws ReadError unless it is sure that it saw everything. */
  read(): Promise<Wanted>;
}

/** Checks the rules and resolves the references, or throws InputError. Opens no connection. */
export async function openDirectory(spec: Spec, context: RunContext): Promise<Directory> {
  const selection = compileSelection(spec);
  const source = await openSource(spec.source, context);
  return { read: () => source.withReader((reader) => readWanted(selection, reader, context)) };
}
