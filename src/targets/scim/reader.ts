import type { Log } from '../../config/context.js';
import type { HttpClient } from '../http/client.js';
import { backoffMs } from '../http/retry.js';
import { BadQueryError, resourceIn } from './connection.js';
import type { Features } from './features.js';
import { readByIndex } from './index-paging.js';
import { Collector, readByCursor, UnsteadyList } from './paging.js';
import type { Profile } from './profiles.js';
import { type Endpoint, pathOf, type Resource, withQuery } from './resource.js';

/** A service whose features are known. */
export interface Service {
  readonly http: HttpClient;
  readonly profile: Profile;
  readonly features: Features;
  readonly log: Log;
}

export interface ListOptions<T> {
  readonly attributes: readonly string[];
  readonly filter?: string;
  readonly maxPageSize?: number;
  readonly reduce: (resource: Resource, id: string) => T;
  readonly onProgress?: (done: number, total: number | undefined) => void;
  readonly turn?: () => Promise<void>;
}

const READS_OF_A_LIST = 3;

/** The whole list, or a ReadError. */
export function readList<T>(service: Service, endpoint: Endpoint, options: ListOptions<T>): Promise<T[]> {
  const { http, profile, features, log } = service;
  const pageSize = Math.min(features.pageSize, options.maxPageSize ?? Infinity);
  return selecting(profile, options.attributes, async (attributes) => {
    const listing = {
      http,
      endpoint,
      query: { attributes, filter: options.filter },
      pageSize,
      turn: options.turn,
    };
    for (let reads = 1; ; reads++) {
      const collector = new Collector(endpoint, options.reduce, options.onProgress);
      try {
        if (features.cursors) await readByCursor(listing, collector);
        else await readByIndex(listing, collector, profile.overlapPages);
        return collector.items;
      } catch (error) {
        if (!(error instanceof UnsteadyList) || reads === READS_OF_A_LIST) throw error;
        log.info(`The pages of ${endpoint} did not add up. Reading them again.`);
        await http.wait(backoffMs(reads));
      }
    }
  });
}

/** One resource, or nothing if it is gone. Without `names`, with all that the service gives by default. */
export function readOne(
  { http, profile }: Service,
  endpoint: Endpoint,
  id: string,
  names: readonly string[] = [],
): Promise<Resource | undefined> {
  return selecting(profile, names, async (attributes) => {
    const path = withQuery(pathOf(endpoint, id), { attributes });
    const response = await http.request({ method: 'GET', path });
    return response.status === 404 ? undefined : resourceIn(response, path);
  });
}

/** Reads only these attributes, or all where the service refuses that. SCIMMY does, for an extension's. */
async function selecting<T>(
  profile: Profile,
  names: readonly string[],
  read: (attributes: string | undefined) => Promise<T>,
): Promise<T> {
  if (!profile.selectAttributes || names.length === 0) return read(undefined);
  try {
    return await read(names.join(','));
  } catch (error) {
    if (!(error instanceof BadQueryError)) throw error;
    return read(undefined);
  }
}
