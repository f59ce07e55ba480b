import { messageOf } from '../../common/errors.js';
import { countOf, formatNumber } from '../../common/text.js';
import type { RunContext } from '../../config/context.js';
import type { Spec } from '../../config/schema/manifest.js';
import { parseDn } from '../../model/dn.js';
import { attributesOf } from '../../directory/servers/attributes.js';
import type { CheckStep } from '../../model/check.js';
import { ANY_ENTRY } from '../../model/filter/filter.js';
import { Connection } from '../../directory/ldap/connection.js';
import { LdapReader } from '../../directory/ldap/reader.js';
import { type LdapSpec, type Server, serversOf } from '../../directory/ldap/server.js';
import { LdifReader } from '../../directory/ldif/reader.js';
import { ldifPath, loadLdif } from '../../directory/ldif/source.js';
import type { DirectoryReader } from '../../directory/reader.js';
import { compileRule, parseField, requireMinEntries, type Rule } from '../../directory/rules.js';
import { type Section, sectionsOf } from './sections.js';

class Steps {
  readonly all: CheckStep[] = [];

  /** `action` returns what it found. */
  async run(name: string, action: () => Promise<string>): Promise<boolean> {
    try {
      this.all.push({ name, ok: true, detail: await action() });
      return true;
    } catch (error) {
      this.all.push({ name, ok: false, detail: messageOf(error) });
      return false;
    }
  }
}

export async function checkDirectory(spec: Spec, context: RunContext): Promise<CheckStep[]> {
  const steps = new Steps();
  const checkWith = (reader: DirectoryReader): Promise<void> => checkSearches(spec, reader, steps);
  if (spec.source.ldap) await checkServers(spec.source.ldap, context, steps, checkWith);
  else {
    const path = ldifPath(spec.source, context);
    let reader: DirectoryReader | undefined;
    await steps.run(`Read ${path}`, async () => {
      const file = await loadLdif(path, context.signal);
      reader = new LdifReader(file, spec.source);
      return `${countOf(file.dns.length, 'entry', 'entries')}.`;
    });
    if (reader) await checkWith(reader);
  }
  return steps.all;
}

/** Reaches every server, but binds only to the first that answers: a wrong password is tried once. */
async function checkServers(
  ldap: LdapSpec,
  context: RunContext,
  steps: Steps,
  checkWith: (reader: DirectoryReader) => Promise<void>,
): Promise<void> {
  const connections = serversOf(ldap, context).map((server) => new Connection(server, context.signal));
  try {
    let first: Connection | undefined;
    for (const connection of connections) {
      if (!(await checkTransport(connection, steps)) || first) continue;
      first = connection;
      if (await steps.run('Bind', () => connection.bind().then(() => describeBind(connection.server)))) {
        await checkWith(await LdapReader.open(connection, 'Other', context.log));
      }
    }
  } finally {
    for (const connection of connections) connection.close();
  }
}

async function checkTransport(connection: Connection, steps: Steps): Promise<boolean> {
  const { url, port, security } = connection.server;
  const reach = (): Promise<string> => connection.reach().then(() => `Connected to port ${port}.`);
  if (!(await steps.run(`Reach ${url}`, reach))) return false;
  return steps.run('TLS', async () => {
    const socket = await connection.secure();
    if (!socket) return 'Not used: this connection is unencrypted.';
    const validTo = socket.getPeerCertificate().valid_to;
    return `${security} with ${socket.getProtocol() ?? 'TLS'}. The certificate is valid until ${validTo}.`;
  });
}

function describeBind({ credentials }: Server): string {
  return credentials ? `Bound as ${credentials.bindDN}.` : 'Anonymous, as no bindDN is set.';
}

async function checkSearches(spec: Spec, reader: DirectoryReader, steps: Steps): Promise<void> {
  const { baseDN } = spec.source;
  if (baseDN) {
    await steps.run('Base DN', async () => {
      parseField('source.baseDN', () => parseDn(baseDN));
      await reader.search(
        { path: 'source.baseDN', baseDN, scope: 'Object', filter: ANY_ENTRY },
        [],
        () => {},
      );
      return `${baseDN} exists.`;
    });
  }
  for (const section of await sectionsOf(spec)) {
    let emptyRules = 0;
    for (const { path, spec: ruleSpec } of section.rules) {
      if (ruleSpec.baseDN === undefined && baseDN === undefined && spec.source.ldap) continue;
      await steps.run(path, async () => {
        const counts = await countEntries(compileRule(ruleSpec, path, spec.source), section, reader);
        if (counts.entries === 0 && ++emptyRules === section.rules.length && section.name === 'users') {
          throw new Error(
            'No user rule finds any entry. Check the filters, the base DN and the read rights.',
          );
        }
        return describeCounts(counts, section, attributesOf(spec).key);
      });
    }
  }
}

interface Counts {
  entries: number;
  withoutAddress: number;
  withoutKey: number;
}

async function countEntries(rule: Rule, section: Section, reader: DirectoryReader): Promise<Counts> {
  const counts: Counts = { entries: 0, withoutAddress: 0, withoutKey: 0 };
  await reader.search(rule, section.attributes, (entry) => {
    const { address, key } = section.summarise(entry);
    counts.entries++;
    if (address === undefined && section.name !== 'groups') counts.withoutAddress++;
    if (key === undefined && section.name !== 'mailingLists') counts.withoutKey++;
  });
  requireMinEntries(rule, counts.entries);
  return counts;
}

function describeCounts(
  { entries, withoutAddress, withoutKey }: Counts,
  section: Section,
  key: string,
): string {
  const parts = [countOf(entries, 'entry', 'entries')];
  if (withoutAddress > 0) {
    parts.push(`${formatNumber(withoutAddress)} without a valid ${section.addresses.address.name}`);
  }
  if (withoutKey > 0) {
    parts.push(`${formatNumber(withoutKey)} without the key ${key} (check serverType and the read rights)`);
  }
  return `${parts.join('; ')}.`;
}
