import { once } from 'node:events';
import { SMTPServer } from 'smtp-server';
import { expect, onTestFinished, test, vi } from 'vitest';
import { sync, writeManifest } from '../../support/cli.js';
import { group, ldifSource, person } from '../../support/ldif.js';
import { scratchFolder } from '../../support/scratch.js';
import { startPostfix } from './postfix.js';

/** The mail server behind the gateway. It notes each message's recipients. */
async function startMailboxes() {
  const deliveries = [];
  const server = new SMTPServer({
    disabledCommands: ['AUTH', 'STARTTLS'],
    disableReverseLookup: true,
    closeTimeout: 100,
    onData(stream, { envelope }, done) {
      deliveries.push(envelope.rcptTo.map(({ address }) => address).sort());
      stream.resume().on('end', done);
    },
  });
  const listener = server.listen(0, '127.0.0.1');
  await once(listener, 'listening');
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  return { port: listener.address().port, deliveries };
}

test('a real Postfix delivers to a user, an alias, a group and a list, and refuses a leaver', async () => {
  const path = scratchFolder();
  const apply = async (entries) => {
    const manifest = writeManifest({
      source: ldifSource(entries),
      users: { rules: [{ filter: 'objectClass=inetOrgPerson' }] },
      groups: { rules: [{ filter: 'cn=sales' }] },
      mailingLists: { rules: [{ owner: 'lists@example.com', filter: 'cn=announce' }] },
      target: { files: { path } },
      removal: { limit: 1 },
    });
    expect((await sync(manifest, ['--apply'])).report).toMatchObject({ outcome: 'Succeeded', problems: [] });
  };
  const staying = [
    person('ada', { mailLocalAddress: 'countess@example.com' }),
    person('bob'),
    group('sales', ['ada', 'bob', 'leaver'], { mail: 'sales@example.com' }),
    group('announce', ['ada'], { mail: 'announce@example.com' }),
  ];
  await apply([...staying, person('leaver', { mailLocalAddress: 'gone@example.com' })]);
  await apply(staying);

  const { port, deliveries } = await startMailboxes();
  const postfix = await startPostfix(path, port);
  onTestFinished(() => postfix.stop());

  const expected = { bob: ['bob'], countess: ['ada'], sales: ['ada', 'bob'], announce: ['announce'] };
  for (const [name, recipients] of Object.entries(expected)) {
    expect(await postfix.send(`${name}@example.com`)).toContain('250 2.0.0 Ok: queued');
    await vi.waitUntil(() => deliveries.length > 0, { timeout: 100_000 });
    expect(deliveries.splice(0)).toEqual([recipients.map((recipient) => `${recipient}@example.com`)]);
  }
  for (const name of ['leaver', 'gone']) {
    expect(await postfix.send(`${name}@example.com`)).toMatch(/550 .*User unknown in relay recipient table/);
  }
});
