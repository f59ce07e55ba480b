// The steps of `dirsync test` up to an open directory. Those that look at its entries follow in check-entries.ts.
import { isLoopback } from '../../common/loopback.js';
import { countOf } from '../../common/text.js';
import type { RunContext } from '../../config/context.js';
import type { Spec } from '../../config/schema/manifest.js';
import type { CheckStep } from '../../model/check.js';
import { parseDn } from '../../model/dn.js';
import { ANY_ENTRY } from '../../model/filter/filter.js';
import { Connection } from '../../directory/ldap/connection.js';
import { LdapReader } from '../../directory/ldap/reader.js';
import { type LdapSpec, type Server, serversOf } from '../../directory/ldap/server.js';
import { LdifReader } from '../../directory/ldif/reader.js';
import { ldifPath, loadLdif } from '../../directory/ldif/source.js';
import type { DirectoryReader } from '../../directory/reader.js';
import { parseField } from '../../directory/rules.js';
import { serverTypeProblem } from '../../directory/servers/recognise.js';
import { EntryChecks } from './check-entries.js';
import { Schema } from './schema.js';
import { type Finding, Steps, warns } from './steps.js';

interface Opened {
  readonly reader: DirectoryReader;
  readonly schema?: Schema;
}

export async function checkDirectory(spec: Spec, context: RunContext): Promise<CheckStep[]> {
  const steps = new Steps();
  const checkOpened = async ({ reader, schema }: Opened): Promise<void> => {
    checkServerType(spec, reader, steps);
    await checkBase(spec.source.baseDN, reader, steps);
    await new EntryChecks(spec, reader, schema, steps).run(context);
  };
  if (spec.source.ldap) await checkServers(spec, spec.source.ldap, { context, steps, checkOpened });
  else {
    const reader = await checkFile(spec, context, steps);
    if (reader) await checkOpened({ reader });
  }
  return steps.all;
}

async function checkFile(
  spec: Spec,
  context: RunContext,
  steps: Steps,
): Promise<DirectoryReader | undefined> {
  const path = ldifPath(spec.source, context);
  let reader: DirectoryReader | undefined;
  await steps.run(`Read ${path}`, async () => {
    const file = await loadLdif(path, context.signal);
    reader = new LdifReader(file, spec.source);
    const found = [
      `${countOf(file.dns.length, 'entry', 'entries')}.`,
      ...reader.problems.map(({ message }) => message),
    ];
    return found.length > 1 ? warns(found.join(' ')) : found.join(' ');
  });
  return reader;
}

/** Reaches every server, but binds only to the first that answers: a wrong password is tried once. */
async function checkServers(
  spec: Spec,
  ldap: LdapSpec,
  {
    context,
    steps,
    checkOpened,
  }: { context: RunContext; steps: Steps; checkOpened: (opened: Opened) => Promise<void> },
): Promise<void> {
  const connections = serversOf(ldap, context).map((server) => new Connection(server, context.signal));
  try {
    let first: Connection | undefined;
    for (const connection of connections) {
      if (!(await checkTransport(connection, steps)) || first) continue;
      first = connection;
      let opened: Opened | undefined;
      await steps.run('Bind', async () => {
        await connection.bind();
        const reader = await LdapReader.open(connection, spec.source.serverType, context.log);
        opened = { reader, schema: await Schema.read(reader) };
        return describeBind(connection.server);
      });
      if (opened) await checkOpened(opened);
    }
  } finally {
    for (const connection of connections) connection.close();
  }
}

async function checkTransport(connection: Connection, steps: Steps): Promise<boolean> {
  const { url, port, security } = connection.server;
  const reach = (): Promise<string> => connection.reach().then(() => `Connected to port ${port}.`);
  if (!(await steps.run(`Reach ${url}`, reach))) return false;
  return steps.run('TLS', async (): Promise<Finding> => {
    const socket = await connection.secure();
    const unused = 'Not used: this connection is unencrypted.';
    if (!socket)
      return isLoopback(new URL(url).hostname)
        ? unused
        : warns(`${unused} Use ldaps://, or set startTLS: true.`);
    const validTo = socket.getPeerCertificate().valid_to;
    return `${security} with ${socket.getProtocol() ?? 'TLS'}. The certificate is valid until ${validTo}.`;
  });
}

function describeBind({ credentials, client }: Server): string {
  if (credentials) return `Bound as ${credentials.bindDN}.`;
  return client ? 'Bound by the client certificate.' : 'Anonymous, as no bindDN is set.';
}

function checkServerType({ source }: Spec, { serverType }: DirectoryReader, steps: Steps): void {
  if (serverType === 'Other') return;
  const problem = serverTypeProblem(source.serverType, serverType);
  steps.add('Server type', problem ? warns(problem.message) : `The directory looks like ${serverType}.`);
}

async function checkBase(baseDN: string | undefined, reader: DirectoryReader, steps: Steps): Promise<void> {
  if (!baseDN) return;
  await steps.run('Base DN', async () => {
    parseField('source.baseDN', () => parseDn(baseDN));
    await reader.search({ path: 'source.baseDN', baseDN, scope: 'Object', filter: ANY_ENTRY }, [], () => {});
    return `${baseDN} exists.`;
  });
}
