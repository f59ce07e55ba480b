import { once } from 'node:events';
import { createServer } from 'node:http';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { registerSecret } from '../../../src/common/redaction.js';
import { HttpResponse } from '../../../src/targets/http/client.js';
import { freePort } from '../../support/processes.js';
import { makeCertificates } from '../../support/certificates.js';
import { clientFor, GET, POST, serve } from './support.js';

const USED_UP = {
  date: 'Sat, 01 Jan 2022 00:00:00 GMT',
  'x-ratelimit-remaining': '0',
  'x-ratelimit-reset': '1640995201',
};

/** Gives these answers in turn, and 200 from then on. */
const inTurn =
  (...answers) =>
  () =>
    answers.shift() ?? { body: 'done' };

test('requests share a kept-alive connection, under the base path', async () => {
  const server = await serve(inTurn());
  const client = clientFor(`${server.url}/base/`);
  for (let count = 0; count < 20; count++) await client.request(POST);
  expect(server.connections()).toBeLessThanOrEqual(2);
  expect(server.requests[0]).toMatchObject({
    url: '/base/things',
    headers: { 'user-agent': expect.stringMatching(/^dirsync\//) },
  });
});

test('a redirect is never followed, so no token reaches another host', async () => {
  const other = await serve(inTurn());
  const server = await serve(() => ({ status: 307, headers: { location: `${other.url}/x?session=1` } }));
  const response = await clientFor(server.url, { auth: { header: () => 'Bearer token' } }).request(GET);
  expect(response.describe()).toContain(`a redirect to ${other.url}/x, which`);
  expect(other.connections()).toBe(0);
});

describe('retries', () => {
  test.for([
    ['seconds', 429, { 'retry-after': '1' }],
    [
      "a date, by the service's clock",
      503,
      { date: 'Mon, 01 Jan 2001 00:00:00 GMT', 'retry-after': 'Mon, 01 Jan 2001 00:00:01 GMT' },
    ],
    ['seconds, on a 403', 403, { 'retry-after': '1' }],
    ['the time at which a quota is renewed', 403, USED_UP],
  ])('a pause given in %s holds back every request', async ([, status, headers]) => {
    const times = [];
    const server = await serve(() => (times.push(performance.now()) === 1 ? { status, headers } : {}));
    const client = clientFor(server.url, { concurrency: 1 });
    const responses = await Promise.all([client.request(POST), client.request(POST)]);
    expect(responses).toMatchObject([{ status: 200, repeated: false }, { status: 200 }]);
    expect(times[1] - times[0]).toBeGreaterThan(950);
  });

  test('a good answer that takes the last of a quota holds back the next request', async () => {
    const times = [];
    const server = await serve(() => (times.push(performance.now()) === 1 ? { headers: USED_UP } : {}));
    const client = clientFor(server.url);
    for (const request of [POST, GET]) await client.request(request);
    expect(times[1] - times[0]).toBeGreaterThan(950);
  });

  test('nothing is sent during a pause that is too long to wait for, and the client works after it', async () => {
    const server = await serve(inTurn({ status: 403, headers: { 'retry-after': '1800' } }));
    const client = clientFor(server.url);
    for (const request of [POST, GET])
      await expect(client.request(request)).rejects.toMatchObject({ kind: 'RateLimited', fatal: true });
    expect(server.requests).toHaveLength(1);
    const clock = vi.spyOn(Date, 'now').mockReturnValue(Date.now() + 1_801_000);
    onTestFinished(() => clock.mockRestore());
    expect((await client.request(GET)).ok).toBe(true);
  });

  test.for([
    [403, { 'x-ratelimit-remaining': '12', 'x-ratelimit-reset': '60' }, false],
    [501, {}, false],
    [502, {}, true],
  ])('a %i is told from an outage', async ([status, headers, isOutage]) => {
    const server = await serve(() => ({ status, headers }));
    expect((await clientFor(server.url).request({ ...POST, repeatable: false })).isOutage).toBe(isOutage);
    expect(server.requests).toHaveLength(1);
  });

  test('a passing server error is retried, and the answer says that the request was repeated', async () => {
    const server = await serve(inTurn({ status: 502 }));
    expect(await clientFor(server.url).request(POST)).toMatchObject({ status: 200, repeated: true });
  });

  test('a lasting server error is given up after five tries', async () => {
    const server = await serve(() => ({ status: 503 }));
    expect((await clientFor(server.url).request(GET)).status).toBe(503);
    expect(server.requests).toHaveLength(5);
  });

  test('a request that is not repeatable is repeated only after throttling', async () => {
    const server = await serve(inTurn({ status: 429 }, { status: 500 }));
    expect((await clientFor(server.url).request({ ...POST, repeatable: false })).status).toBe(500);
    expect(server.requests).toHaveLength(2);
  });

  test("a judge decides what is retried, the request's before the client's", async () => {
    const server = await serve(inTurn({ status: 403 }, { status: 403 }));
    const client = clientFor(server.url, { judge: () => 'Throttled' });
    expect((await client.request({ ...GET, judge: () => 'Final' })).status).toBe(403);
    expect((await client.request(GET)).status).toBe(200);
  });

  test('a 401 renews the credentials once', async () => {
    const server = await serve(() => ({ status: 401 }));
    let token = 1;
    const auth = { header: async () => `Bearer ${token}`, renew: () => void token++ };
    expect((await clientFor(server.url, { auth }).request(GET)).status).toBe(401);
    expect(server.requests.map(({ headers }) => headers.authorization)).toEqual(['Bearer 1', 'Bearer 2']);
  });

  test('a refused password is not sent by the requests that were waiting, but by a later one', async () => {
    const server = await serve(() => ({ status: 401 }));
    const client = clientFor(server.url, { auth: { header: () => 'Basic x' }, concurrency: 1 });
    const answers = await Promise.all([1, 2, 3].map(() => client.request(POST)));
    expect([answers.map(({ status }) => status), server.requests.length]).toEqual([[401, 401, 401], 1]);
    await client.request(POST);
    expect(server.requests).toHaveLength(2);
  });

  test('all requests get through a service that takes only a few at once', async () => {
    let inFlight = 0;
    const server = await serve(async () => {
      if (inFlight >= 3) return { status: 429 };
      inFlight++;
      await new Promise((resolve) => setTimeout(resolve, 5));
      inFlight--;
      return {};
    });
    const client = clientFor(server.url, { concurrency: 32 });
    const responses = await Promise.all(Array.from({ length: 100 }, () => client.request(POST)));
    expect(responses.filter(({ ok }) => ok)).toHaveLength(100);
  });
});

describe('no whole answer', () => {
  test('a cut-off body is never passed on', async () => {
    const server = await serve((_request, response) => {
      response.writeHead(200, { 'content-length': 100 }).write('{"a":1}', () => response.destroy());
    });
    await expect(clientFor(server.url).request({ ...GET, repeatable: false })).rejects.toMatchObject({
      kind: 'Lost',
    });
  });

  test('a service that has never answered gets one timeout', async () => {
    const server = await serve(() => undefined);
    await expect(clientFor(server.url, { timeoutSeconds: 1 }).request(GET)).rejects.toThrow(
      'sent nothing for 1 s',
    );
    expect(server.connections()).toBeLessThanOrEqual(2);
  });

  test('a service that falls silent gets a second timeout, which is fatal', async () => {
    const server = await serve(({ method }) => (method === 'GET' ? {} : undefined));
    const client = clientFor(server.url, { timeoutSeconds: 2 });
    await client.request(GET);
    await expect(client.request(POST)).rejects.toMatchObject({ kind: 'Silent', fatal: true });
    expect(server.requests.map(({ method }) => method)).toEqual(['GET', 'POST', 'POST']);
  });

  test('a closed port is fatal, and only the origin is named', async () => {
    const origin = `http://127.0.0.1:${await freePort()}`;
    const error = await clientFor(`${origin}/secret-path`)
      .request(POST)
      .catch((thrown) => thrown);
    expect(error).toMatchObject({
      fatal: true,
      message: expect.stringContaining(`Cannot reach ${origin}: connect ECONNREFUSED`),
    });
  });

  test('a client outlives a restart of its service', async () => {
    const server = createServer((_request, response) => response.end('up'));
    const stop = () => new Promise((done) => server.close(done).closeAllConnections());
    onTestFinished(stop);
    const { port } = (await once(server.listen(0, '127.0.0.1'), 'listening'), server.address());
    const client = clientFor(`http://127.0.0.1:${port}`);
    await client.request(GET);
    await stop();
    await expect(client.request(GET)).rejects.toMatchObject({ kind: 'Unreachable', isOutage: true });
    await once(server.listen(port, '127.0.0.1'), 'listening');
    expect((await client.request(POST)).text()).toBe('up');
  });

  test('a body without end is refused at 128 MiB, and not asked for again', async () => {
    const chunk = Buffer.alloc(2 ** 20, ' ');
    const server = await serve(
      (_request, response) => void response.on('drain', () => response.write(chunk)).write(chunk),
    );
    await expect(clientFor(server.url).request(GET)).rejects.toThrow('larger than 128 MiB');
    expect(server.requests).toHaveLength(1);
  });
});

describe('an interrupted run', () => {
  async function interruptDuring(request, answer) {
    const controller = new AbortController();
    const server = await serve(() => answer(() => controller.abort()));
    return clientFor(server.url, { context: { signal: controller.signal } }).request(request);
  }

  test('ends a read', async () => {
    await expect(interruptDuring(GET, (abort) => abort())).rejects.toMatchObject({ kind: 'Interrupted' });
  });

  test('lets a write that was sent finish', async () => {
    expect((await interruptDuring(POST, (abort) => (abort(), { status: 201 }))).status).toBe(201);
  });

  test('ends the wait for a retry, and the requests behind it', async () => {
    const controller = new AbortController();
    const server = await serve(() => ({ status: 429, headers: { 'retry-after': '200' } }));
    const log = { isLevelEnabled: () => false, debug: vi.fn() };
    const client = clientFor(server.url, { concurrency: 1, context: { signal: controller.signal, log } });
    const results = Promise.allSettled([client.request(POST), client.request(POST)]);
    await vi.waitUntil(() => log.debug.mock.calls.length > 0, { timeout: 60_000 });
    controller.abort();
    expect((await results).map(({ reason }) => reason.kind)).toEqual(['Interrupted', 'Interrupted']);
    expect(server.requests).toHaveLength(1);
  });
});

describe('TLS', () => {
  test('a private CA is trusted only when it is given', async () => {
    const tls = makeCertificates();
    const server = await serve(inTurn(), { tls });
    await expect(clientFor(server.url).request(GET)).rejects.toThrow(
      /ends at "test-ca".*spec.target.scim.ca/,
    );
    expect((await clientFor(server.url, { ca: tls.ca }).request(GET)).text()).toBe('done');
  });

  test.for([
    ['an expired certificate', { days: -1 }, 'Renew it'],
    ["another host's certificate", { names: ['DNS:other.example.com'] }, 'another name: other.example.com'],
  ])('%s is refused, and gets no request', async ([, flaw, advice]) => {
    const tls = makeCertificates(flaw);
    const server = await serve(inTurn(), { tls });
    await expect(clientFor(server.url, { ca: tls.ca }).request(GET)).rejects.toThrow(advice);
    expect(server.requests).toEqual([]);
  });
});

test("a service's words are one short line, without secrets or terminal escapes", () => {
  registerSecret('the-very-secret-token');
  const detail = `Bad\n\u001b[31m ${'x'.repeat(375)} the-very-secret-token ${'y'.repeat(999)}`;
  const text = new HttpResponse(400, Buffer.from(JSON.stringify({ error: { message: detail } }))).describe();
  expect(text).toMatch(/^400 Bad Request: Bad \\u001b\[31m x+ \[redacted\] y*…$/);
});

test('the pace for creates holds back no other request', async () => {
  const server = await serve(inTurn());
  const client = clientFor(server.url, { createsPerMinute: 0.001 });
  const create = () => client.request({ ...POST, isCreate: true });
  await Promise.all(Array.from({ length: 10 }, create));
  const waiting = create().catch((error) => error.kind);
  await client.request(POST);
  await client.close();
  expect(await waiting).toBe('Interrupted');
  expect(server.requests).toHaveLength(11);
});
