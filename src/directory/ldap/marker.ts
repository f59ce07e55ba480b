// A value that moves whenever the directory changes. It only says when a read is due, never what changed.
import { isAtOrBelow, normaliseDn } from '../../model/dn.js';
import { type Attribute, attributeNamed } from '../../model/entry/attribute-names.js';
import type { Entry } from '../../model/entry/entry.js';
import type { Connection } from './connection.js';
import { readIfShown, readRoot } from './root.js';

// Each domain controller counts by itself, and one URL may lead to several.
const COMMITTED_USN = attributeNamed('highestCommittedUSN');
const CONTROLLER = attributeNamed('dsServiceName');
// 389 DS shows it while its USN plugin is on, as in FreeIPA.
const LAST_USN = attributeNamed('lastUSN');
const CONTEXT_CSN = attributeNamed('contextCSN');
const CONTROLS = attributeNamed('supportedControl');
// Without syncprov, a contextCSN is a leftover that never moves.
const SYNC_CONTROL = '1.3.6.1.4.1.4203.1.9.1.1';

export type AskMarker = () => Promise<string | undefined>;

const valuesOf = (entry: Entry | undefined, attribute: Attribute): string =>
  (entry?.buffersWithSubtypes(attribute) ?? []).map(String).sort().join(' ');

/** Finds out what this server offers for the trees that hold `baseDNs`. Nothing: it has no marker. */
export async function findMarker(
  connection: Connection,
  baseDNs: readonly string[],
): Promise<AskMarker | undefined> {
  const asking =
    (dns: readonly string[], counter: Attribute, ...identity: Attribute[]): AskMarker =>
    async () => {
      const attributes = [counter, ...identity];
      const entries = await Promise.all(dns.map((dn) => readIfShown(connection, dn, attributes)));
      if (entries.some((entry) => valuesOf(entry, counter) === '')) return undefined;
      const values = entries.flatMap((entry) => attributes.map((attribute) => valuesOf(entry, attribute)));
      return [connection.server.url, ...values].join(' ');
    };

  const root = await readIfShown(connection, '', [COMMITTED_USN, LAST_USN, CONTROLS]);
  if (valuesOf(root, COMMITTED_USN)) return asking([''], COMMITTED_USN, CONTROLLER);
  if (valuesOf(root, LAST_USN)) return asking([''], LAST_USN);
  if (!root?.texts(CONTROLS).includes(SYNC_CONTROL)) return undefined;
  const suffixes = suffixesOf(baseDNs, (await readRoot(connection)).namingContexts);
  return suffixes && asking(suffixes, CONTEXT_CSN);
}

/** Nothing if a base DN lies in none of them. */
function suffixesOf(baseDNs: readonly string[], contexts: readonly string[]): string[] | undefined {
  const holds = (context: string, base: string): boolean =>
    isAtOrBelow(normaliseDn(base) ?? base, normaliseDn(context) ?? context);
  if (!baseDNs.every((base) => contexts.some((context) => holds(context, base)))) return undefined;
  return contexts.filter((context) => baseDNs.some((base) => holds(context, base)));
}
