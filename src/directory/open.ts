import type { RunContext } from '../config/context.js';
import type { Spec } from '../config/schema/manifest.js';
import type { Wanted } from '../model/wanted.js';
import { openSource } from './source.js';
import { compileSelection, readWanted } from './select/wanted.js';

/** A directory with a spec's rules. */
export interface Directory {
  /** Opens and closes its own connection. Throws ReadError unless it is sure that it saw everything. */
  read(): Promise<Wanted>;
  /**
   * A text that differs after any change to the directory, or nothing where it offers none. Ask before a
   * read, so that a change during the read shows next time. It keeps a connection, and opens it again when
   * that is lost. Throws ReadError if no server answers, and SignInError if the bind is refused.
   */
  changeMarker(): Promise<string | undefined>;
  /** Ends the connection that `changeMarker` keeps. */
  close(): void;
}

/** Checks the rules and resolves the references, or throws InputError. Opens no connection. */
export async function openDirectory(spec: Spec, context: RunContext): Promise<Directory> {
  const selection = await compileSelection(spec);
  const source = await openSource(spec.source, context);
  const rules = [...spec.users.rules, ...spec.mailingLists.rules, ...spec.groups.rules];
  const baseDNs = rules.map(({ baseDN }) => baseDN ?? spec.source.baseDN ?? '');
  return {
    read: () => source.withReader((reader) => readWanted(selection, reader, context)),
    changeMarker: () => source.changeMarker(baseDNs),
    close: () => source.close(),
  };
}
