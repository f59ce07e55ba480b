// The server can read and send this user's secrets, so only the page behind the printed link may reach it.
import { timingSafeEqual } from 'node:crypto';
import type { IncomingMessage } from 'node:http';
import { YAML_LIMITS } from '../config/yaml.js';
import { RequestRefused } from './refusal.js';

/** The largest manifest, with room for JSON's escapes. */
export const MAX_BODY_BYTES = 2 * YAML_LIMITS.bytes;

export const SECURITY_HEADERS = {
  'content-security-policy':
    "default-src 'none'; script-src 'self'; style-src 'self'; connect-src 'self'; img-src data:; " +
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'",
  'cache-control': 'no-store',
  'cross-origin-opener-policy': 'same-origin',
  'cross-origin-resource-policy': 'same-origin',
  'referrer-policy': 'no-referrer',
  'x-content-type-options': 'nosniff',
};

/** Host stops a site whose name was pointed at this machine; Origin stops another site's scripts and forms. */
export function checkSender({ headers: { host, origin }, method, socket }: IncomingMessage): void {
  const ownHosts = ['127.0.0.1', 'localhost'].map(
    (name) => new URL(`http://${name}:${socket.localPort}`).host,
  );
  if (host === undefined || !ownHosts.includes(host)) {
    throw new RequestRefused(403, `This server answers only as ${ownHosts.join(' or ')}.`);
  }
  if (origin === undefined ? method !== 'GET' : origin !== `http://${host}`) {
    throw new RequestRefused(403, 'This server answers only its own page.');
  }
}

export function checkToken(given: string | null | undefined, token: string): void {
  const [a, b] = [Buffer.from(given ?? ''), Buffer.from(token)];
  if (a.length !== b.length || !timingSafeEqual(a, b)) {
    throw new RequestRefused(
      403,
      'Open the whole link that dirsync configure printed. It changes at each start.',
    );
  }
}

export async function readJsonBody(request: IncomingMessage): Promise<unknown> {
  const chunks: Buffer[] = [];
  let size = 0;
  // What is over the limit is read and dropped: a browser shows no answer that comes before it has finished.
  for await (const chunk of request as AsyncIterable<Buffer>) {
    size += chunk.length;
    if (size <= MAX_BODY_BYTES) chunks.push(chunk);
  }
  if (size > MAX_BODY_BYTES) {
    throw new RequestRefused(413, `The request is larger than ${MAX_BODY_BYTES / 1024 / 1024} MiB.`);
  }
  try {
    return JSON.parse(Buffer.concat(chunks).toString('utf8'));
  } catch {
    // The parser's own message quotes the body, which may hold a password.
    throw new RequestRefused(400, 'The request is not JSON.');
  }
}
