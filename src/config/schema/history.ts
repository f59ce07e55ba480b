import * as z from 'zod';
import { objectName } from './reference.js';

export const DEFAULT_KEEP_DAYS = 400;

export const history = z
  .strictObject({
    path: z.string().min(1).max(4096).optional().describe('The folder. Command line only. Default: one below $XDG_STATE_HOME/dirsync.'),
    claimName: objectName.optional().describe('The PersistentVolumeClaim. Cluster only: without it, a cluster keeps no history.'),
    keepDays: z.int().min(1).max(36_500).default(DEFAULT_KEEP_DAYS).describe('How long the record of a run is kept.'),
  })
  .describe('The record of every change. Once this is set, a run that cannot record writes nothing.');
