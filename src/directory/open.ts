import type { RunContext } from '../config/context.js';
import type { Spec } from '../config/schema/manifest.js';
import type { Directory } from './directory.js';
import { openSource } from './source.js';
import { compileSelection, readWanted } from './select/wanted.js';

/** Checks the rules and resolves the references, or throws InputError. Opens no connection. */
export async function openDirectory(spec: Spec, context: RunContext): Promise<Directory> {
  const selection = compileSelection(spec);
  const source = await openSource(spec.source, context);
  return { read: () => source.withReader((reader) => readWanted(selection, reader, context)) };
}
