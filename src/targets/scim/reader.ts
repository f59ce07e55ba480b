import type { Log } from '../../config/context.js';
import type { HttpClient } from '../http/client.js';
import { backoffMs } from '../http/retry.js';
import { resourceIn } from './connection.js';
import type { Features } from './features.js';
import { readByIndex } from './index-paging.js';
import { Collector, readByCursor, UnsteadyList } from './paging.js';
import type { Profile } from './profiles.js';
import { type Endpoint, pathOf, type Query, type Resource, withQuery } from './resource.js';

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
}

const READS_OF_A_LIST = 3;

/** The whole list, or a ReadError. */
export async function readList<T>(
  service: Service,
  endpoint: Endpoint,
  options: ListOptions<T>,
): Promise<T[]> {
  const { http, profile, features, log } = service;
  const query = { ...selecting(profile, options.attributes), filter: options.filter };
  const listing = {
    http,
    endpoint,
    query,
    pageSize: Math.min(features.pageSize, options.maxPageSize ?? Infinity),
  };
  for (let reads = 1; ; reads++) {
    const collector = new Collector(endpoint, options.reduce, options.onProgress);
    try {
      await (features.cursors
        ? readByCursor(listing, collector)
        : readByIndex(listing, collector, profile.overlapPages));
      return collector.items;
    } catch (error) {
      if (!(error instanceof UnsteadyList) || reads === READS_OF_A_LIST) throw error;
      log.info(`The pages of ${endpoint} did not add up. Reading them again.`);
      await http.wait(backoffMs(reads));
    }
  }
}

/** One resource, or nothing if it is gone. Without `attributes`, all that the service gives by default. */
export async function readOne(
  { http, profile }: Service,
  endpoint: Endpoint,
  id: string,
  attributes?: readonly string[],
): Promise<Resource | undefined> {
  const path = withQuery(pathOf(endpoint, id), attributes ? selecting(profile, attributes) : {});
  const response = await http.request({ method: 'GET', path });
  return response.status === 404 ? undefined : resourceIn(response, path);
}

function selecting(profile: Profile, attributes: readonly string[]): Query {
  return profile.selectAttributes ? { attributes: attributes.join(',') } : {};
}
