import { once } from 'node:events';
import { createServer, type Server } from 'node:http';
import type { Registry } from 'prom-client';
import { InputError, messageOf } from '../common/errors.js';

/** Serves /metrics and the two probes. */
export async function serve(port: number, registry: Registry, isReady: () => boolean): Promise<Server> {
  const server = createServer((request, response) => {
    function answer(status: number, body: string, type = 'text/plain'): void {
      response.writeHead(status, { 'content-type': type }).end(body);
    }
    switch (request.url?.split('?')[0]) {
      case '/healthz':
        return answer(200, 'ok\n');
      case '/readyz':
        return isReady()
          ? answer(200, 'ok\n')
          : answer(503, 'waiting for the API server; the log says why\n');
      case '/metrics':
        return void registry.metrics().then(
          (text) => answer(200, text, registry.contentType),
          (error: unknown) => answer(500, `${messageOf(error)}\n`),
        );
      default:
        return answer(404, 'try /metrics, /healthz or /readyz\n');
    }
  });
  try {
    await once(server.listen(port), 'listening');
  } catch (error) {
    throw new InputError(`Cannot listen on port ${port}: ${messageOf(error)}. Choose another with --port.`);
  }
  return server;
}
