import { createHash } from 'node:crypto';
import { messageOf } from '../common/errors.js';
import type { RunContext } from '../config/context.js';
import type { Spec } from '../config/schema/manifest.js';
import { openSource } from '../directory/source.js';
import { openInspector } from '../inspect/directory/inspector.js';
import type { Counts, Sample, TestResult } from './protocol.js';
import { readSample } from './sample.js';
import type { UsablePart } from './usable-part.js';

const NOT_CONNECTED: Counts = { connected: false, matches: [] };

/**
 * Tests the directory, and counts what its rules match. Counts start by themselves as someone types, so they
 * use only the servers, user and password that have passed a test, and the first failure ends that. Otherwise
 * a wrong password would be retried until the account locks, and a right one sent to a half-typed host name.
 */
export class DirectoryLookups {
  private proven?: string;
  private counting?: AbortController;
  private queue: Promise<unknown> = Promise.resolve();

  test({ manifest: { spec }, inPage }: UsablePart, context: RunContext): Promise<TestResult> {
    this.counting?.abort();
    return this.inTurn(context, async () => {
      this.proven = undefined;
      const inspector = await openInspector(spec, context);
      const steps = (await inspector.check()).map((step) => ({
        ...step,
        name: inPage(step.name),
        detail: inPage(step.detail),
      }));
      if (spec.source.ldap && !steps.some(({ name, ok }) => ok && name === 'Bind')) return { steps };
      // Suggestions are a courtesy: a server that hides its root entry still syncs.
      const discovery = await inspector.discover().catch(() => undefined);
      this.proven = connectionOf(spec, context);
      return { steps, discovery };
    });
  }

  count({ manifest: { spec }, inPage }: UsablePart, context: RunContext): Promise<Counts> {
    return this.inTurn(context, async () => {
      if (spec.source.ldap && !this.isProven(spec, context)) return NOT_CONNECTED;
      // It runs on when the next key press overtakes it: cut short in its bind, it would not learn of a refusal.
      const { signal } = (this.counting = new AbortController());
      try {
        const matches = await (await openInspector(spec, { ...context, signal })).preview();
        return {
          connected: true,
          matches: matches.map((match) => ({
            ...match,
            path: inPage(match.path),
            error: match.error && inPage(match.error),
          })),
        };
      } catch (error) {
        this.proven = undefined;
        return signal.aborted ? NOT_CONNECTED : { ...NOT_CONNECTED, error: inPage(messageOf(error)) };
      }
    });
  }

  sample({ manifest: { spec }, inPage }: UsablePart, context: RunContext, index: number): Promise<Sample> {
    const none = { connected: false, entries: 0, attributes: [] };
    return this.inTurn(context, async () => {
      if (spec.source.ldap && !this.isProven(spec, context)) return none;
      const { signal } = (this.counting = new AbortController());
      try {
        const source = await openSource(spec.source, { ...context, signal });
        const sample = await source.withReader((reader) => readSample(spec, reader, index));
        const { entry } = sample;
        return {
          ...sample,
          attributes: sample.attributes.map((one) => ({ ...one, paths: one.paths.map(inPage) })),
          entry: entry && {
            ...entry,
            values: entry.values.map((one) => ({ ...one, field: inPage(one.field) })),
          },
        };
      } catch (error) {
        this.proven = undefined;
        return signal.aborted ? none : { ...none, error: inPage(messageOf(error)) };
      }
    });
  }

  /** After a read has failed elsewhere, perhaps for its password. */
  distrust(): void {
    this.proven = undefined;
  }

  private isProven(spec: Spec, context: RunContext): boolean {
    try {
      return this.proven !== undefined && this.proven === connectionOf(spec, context);
    } catch {
      return false; // Its password cannot be read.
    }
  }

  /** One at a time, so that a refusal is known before the next bind. */
  private inTurn<Result>({ signal }: RunContext, work: () => Promise<Result>): Promise<Result> {
    const result = this.queue.then(() => {
      signal.throwIfAborted();
      return work();
    });
    this.queue = result.catch(() => undefined);
    return result;
  }
}

function connectionOf({ source: { ldap } }: Spec, { references }: RunContext): string {
  // Read as text: a half-typed password must not become a secret that is cut from every later message.
  const password = ldap?.password && references.text(ldap.password, 'spec.source.ldap.password');
  const key = ldap?.clientKey && references.text(ldap.clientKey, 'spec.source.ldap.clientKey');
  return createHash('sha256')
    .update(JSON.stringify([{ ...ldap, password: undefined }, password, key]))
    .digest('hex');
}
