import { ReadError } from '../../common/errors.js';
import { printable } from '../../common/text.js';
import type { RunContext } from '../../config/context.js';
import type { Source } from '../reader.js';
import { UnavailableError } from './advice.js';
import { Connection } from './connection.js';
import { LdapReader } from './reader.js';
import { type LdapSpec, type Server, serversOf } from './server.js';

/**
 * Tries each server in turn, and once more each that broke off in mid-read. Any refusal ends the read at once:
 * trying a refused password elsewhere would lock the account.
 */
export function openLdapSource(spec: LdapSpec, context: RunContext): Source {
  const servers = serversOf(spec, context);
  return {
    async withReader(work) {
      const attempts: Server[] = [...servers];
      const failures = new Set<string>();
      for (const [index, server] of attempts.entries()) {
        const connection = new Connection(server, context.signal);
        try {
          await connection.reach();
          await connection.secure();
          await connection.bind();
          if (index < servers.length) attempts.push(server);
          return await work(new LdapReader(connection, context.log));
        } catch (error) {
          if (!(error instanceof ReadError)) throw error;
          const failure = `${server.url}: ${error.message}`;
          failures.add(failure);
          if (!(error instanceof UnavailableError)) break;
          const next = attempts[index + 1];
          if (next) context.log.warn(printable(`${failure} Starting the read again on ${next.url}.`));
        } finally {
          connection.close();
        }
      }
      throw new ReadError([...failures].join(' '));
    },
  };
}
