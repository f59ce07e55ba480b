import type { RunContext } from '../config/context.js';
import type { SourceSpec } from '../config/schema/source.js';
import type { Source } from './reader.js';

/** Loads only the reader that the manifest uses. */
export async function openSource(source: SourceSpec, context: RunContext): Promise<Source> {
  if (!source.ldap) return (await import('./ldif/source.js')).openLdifSource(source, context);
  const { LdapSource } = await import('./ldap/source.js');
  return new LdapSource(source.ldap, source.serverType, context);
}
