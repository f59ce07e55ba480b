import type { V1ObjectMeta } from '@kubernetes/client-node';
import { printable, shorten } from '../../common/text.js';
import { API_VERSION } from '../../config/schema/manifest.js';
import type { Cached, Kind } from '../kube/informer.js';
import { APPROVE_ANNOTATION, hashOf, RUN_ANNOTATION, STOP_ANNOTATION } from '../names.js';
import { PLURAL } from '../resource/crd.js';
import type { Status } from '../resource/status.js';
import { identity, timeOf } from './metadata.js';

export interface Sync extends Cached {
  readonly generation: number;
  readonly created: string;
  readonly deleting: boolean;
  readonly runRequest?: string;
  readonly approveRequest?: string;
  /** The reason that the stop annotation gives, while it is there. Never empty. */
  readonly stop?: string;
  /** What can be relied on even if the rest of the spec is invalid. */
  readonly spec: {
    readonly mode?: string;
    readonly suspend?: boolean;
    readonly run?: { readonly onChange?: string };
    readonly watch?: object;
    readonly history?: { readonly claimName?: string };
  };
  readonly status: Status;
}

export interface RawSync {
  metadata?: V1ObjectMeta;
  spec: Sync['spec'];
  status?: Status;
}

const MAX_REQUEST = 128;
const MAX_STOP = 300;

// A request is echoed in status, and an annotation may be a quarter of a megabyte.
function requestOf(value: string | undefined): string | undefined {
  if (!value) return undefined;
  return value.length <= MAX_REQUEST ? value : `sha256:${hashOf(value)}`;
}

function stopOf(value: string | undefined): string | undefined {
  if (value === undefined) return undefined;
  // Through bytes, since half a character would come back from the API server as another text.
  return Buffer.from(printable(shorten(value.trim(), MAX_STOP))).toString() || 'no reason given';
}

export const SYNCS: Kind<RawSync, Sync> = {
  api: `/apis/${API_VERSION}`,
  plural: PLURAL,
  // Rights are checked only as a watch starts, so one short watch tells soon when they are gone.
  watchSeconds: 30,
  reduce: ({ metadata = {}, spec, status = {} }) => ({
    ...identity(metadata),
    generation: metadata.generation ?? 0,
    created: timeOf(metadata.creationTimestamp) ?? '',
    deleting: metadata.deletionTimestamp !== undefined,
    runRequest: requestOf(metadata.annotations?.[RUN_ANNOTATION]),
    approveRequest: requestOf(metadata.annotations?.[APPROVE_ANNOTATION]?.trim()),
    stop: stopOf(metadata.annotations?.[STOP_ANNOTATION]),
    spec,
    status,
  }),
};
