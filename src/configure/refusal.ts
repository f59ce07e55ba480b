import type { Issue } from './protocol.js';

/** A request that is turned down, with the HTTP status and the words for the page. */
export class RequestRefused extends Error {
  override name = 'RequestRefused';

  constructor(
    readonly status: number,
    message: string,
    readonly issues?: readonly Issue[],
  ) {
    super(message);
  }
}
