import { simpleParser } from 'mailparser';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { createServer as createTlsServer } from 'node:https';
import { text } from 'node:stream/consumers';
import { SMTPServer } from 'smtp-server';
import { onTestFinished } from 'vitest';

/** A real SMTP server for the current test. It refuses each recipient whose address starts with "unknown". */
export async function startSmtp({ host = '127.0.0.1', password = undefined, ...options } = {}) {
  const mails = [];
  const signIns = [];
  const server = new SMTPServer({
    authOptional: password === undefined,
    disableReverseLookup: true,
    closeTimeout: 100,
    disabledCommands: options.key ? [] : ['STARTTLS'],
    onAuth(auth, _session, done) {
      signIns.push(auth.username);
      if (auth.password === password) return done(null, { user: auth.username });
      const onTheWire = Buffer.from(`\0${auth.username}\0${auth.password}`).toString('base64');
      done(new Error(`Wrong password ${auth.password} in ${onTheWire}`));
    },
    onRcptTo: ({ address }, _session, done) =>
      done(address.startsWith('unknown') ? new Error('No such user') : null),
    onData(stream, { secure, user, envelope }, done) {
      const recipients = envelope.rcptTo.map(({ address }) => address);
      simpleParser(stream).then((mail) => {
        mails.push({ ...mail, secure, user, recipients, receivedAt: performance.now() });
        done();
      }, done);
    },
    ...options,
  });
  server.on('error', () => undefined); // A client that distrusts the certificate hangs up.
  await new Promise((resolve) => server.listen(0, host, resolve));
  onTestFinished(() => new Promise((resolve) => server.close(resolve)));
  return { address: { host, port: server.server.address().port }, mails, signIns };
}

export const WEBHOOK_TOKEN = 'Zk3v9QpLw2Xr8TnB5yHs1MdC';

/** A web server for the current test that records what it gets. `answer` returns [status, body, headers]. */
export async function startWebhook({ answer = () => [200, 'ok'], tls = undefined } = {}) {
  const posts = [];
  const handle = async (request, response) => {
    posts.push({ url: request.url, headers: request.headers, body: await text(request) });
    const [status, body, headers] = answer(request, posts.length) ?? [];
    if (status) response.writeHead(status, headers).end(body);
  };
  const server = (tls ? createTlsServer(tls, handle) : createServer(handle)).listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close().closeAllConnections());
  const origin = `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
  return { origin, url: `${origin}/services/T0/B0/${WEBHOOK_TOKEN}`, posts };
}
