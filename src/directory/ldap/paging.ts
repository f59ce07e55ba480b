import { ReadError } from '../../common/errors.js';
import type { Search } from '../reader.js';
import { RESULT, searchError } from './advice.js';
import type { Connection, Listener } from './connection.js';
import type { LdapResult } from './decode.js';
import { searchRequest } from './requests.js';

const MAX_EMPTY_PAGES = 10_000;

interface Page {
  readonly result: LdapResult;
  readonly firstDn: string | undefined;
  /** Asked for as soon as this page's cookie was known. */
  readonly next: Promise<Page> | undefined;
}

/** Runs a search to its end (RFC 2696). Only an empty cookie is the end: an empty page is not. */
export async function searchAllPages(
  connection: Connection,
  search: Search,
  attributes: readonly string[],
  listener: Required<Pick<Listener, 'onEntry' | 'onReference'>>,
): Promise<void> {
  let isAbandoned = false;

  async function fetchPage(cookie: Buffer | undefined): Promise<Page> {
    let firstDn: string | undefined;
    let next: Promise<Page> | undefined;
    const request = searchRequest(search, attributes, { size: connection.server.spec.pageSize, cookie });
    const result = await connection.send(request, {
      onReference: listener.onReference,
      onEntry(entry, ranged) {
        firstDn ??= entry.dn();
        listener.onEntry(entry, ranged);
      },
      onResult({ code, cookie }) {
        if (code !== RESULT.success || !cookie?.length || isAbandoned) return;
        next = fetchPage(cookie);
        next.catch(() => undefined); // Nobody waits for it if this page turns out to be bad.
      },
    });
    return { result, firstDn, next };
  }

  const checker = new PageChecker(search);
  try {
    for (let page: Page | undefined = await fetchPage(undefined); page; page = await page.next)
      checker.check(page);
  } finally {
    isAbandoned = true;
  }
}

class PageChecker {
  // Some servers send one cookie for all pages, so a loop shows only in the entries.
  private readonly firstDns = new Set<string>();
  private pages = 0;
  private emptyPages = 0;

  constructor(private readonly search: Search) {}

  check({ result, firstDn }: Page): void {
    if (result.code !== RESULT.success) throw searchError(result, this.search);
    if (++this.pages > 1 && !result.cookie) this.fail('stopped paging without saying that it was done');
    if (firstDn === undefined) {
      if (++this.emptyPages > MAX_EMPTY_PAGES) this.fail(`sent more than ${MAX_EMPTY_PAGES} empty pages`);
    } else if (this.firstDns.has(firstDn)) this.fail('sent the same page twice');
    else this.firstDns.add(firstDn);
  }

  private fail(cause: string): never {
    throw new ReadError(
      `In the search for ${this.search.path}, the server ${cause}. ` +
        'If a proxy or load balancer stands before it, put the servers themselves in urls.',
    );
  }
}
