import * as z from 'zod';
import { objectName } from './reference.js';

export const MAX_HISTORY_LIMIT = 50;

const QUANTITY_FORMS = 'use a Kubernetes quantity, such as 500m, 2 or 512Mi';

const quantity = z
  .union(
    [
      z.int().min(1, QUANTITY_FORMS),
      z
        .string()
        .max(32)
        .regex(/^\d+(\.\d+)?(m|k|M|G|T|Ki|Mi|Gi|Ti)?$/, QUANTITY_FORMS),
    ],
    { error: QUANTITY_FORMS },
  )
  .meta({ 'x-kubernetes-int-or-string': true });

const amounts = z.strictObject({
  cpu: quantity.optional().describe('Processor time, such as 500m.'),
  memory: quantity.optional().describe('Memory, such as 512Mi.'),
});

export const resources = z.strictObject({
  requests: amounts.optional().describe('What the scheduler sets aside.'),
  limits: amounts.optional().describe("The most that a run may use. The engine's heap is sized from the memory limit."),
});

export type Resources = z.output<typeof resources>;

export const nodeSelector = z.record(z.string(), z.string().max(63));

export const toleration = z.strictObject({
  key: z.string().max(317).optional().describe("The taint's key. Absent, with Exists: every taint."),
  operator: z.enum(['Equal', 'Exists']).optional().describe('How the value is compared. Default: Equal.'),
  value: z.string().max(63).optional().describe("The taint's value."),
  effect: z.enum(['NoSchedule', 'PreferNoSchedule', 'NoExecute']).optional().describe("The taint's effect. Absent: any."),
  tolerationSeconds: z.int().min(0).max(86_400).optional().describe('How long a NoExecute taint is borne.'),
});

const historyLimit = (which: string): z.ZodDefault<z.ZodInt> =>
  z.int().min(1).max(MAX_HISTORY_LIMIT).default(3).describe(`How many ${which} Jobs to keep, with their logs. Those that wrote are counted apart.`);

const metadataMap = (longest: number): z.ZodRecord<z.ZodString, z.ZodString> => z.record(z.string(), z.string().max(longest));

const run = z.strictObject({
  deadlineSeconds: z.int().min(1).max(604_800).default(3600).describe('A run that takes longer than this is stopped.'),
  onChange: z
    .enum(['Nothing', 'Simulate', 'Run'])
    .default('Nothing')
    .describe('What a new or edited spec starts at once. Ready then waits for that run.'),
  labels: metadataMap(63).optional().describe("Labels for the CronJob, its Jobs and their pods. dirsync's own and the chart's win."),
  podAnnotations: metadataMap(4096).optional().describe("Annotations for a run's pod. dirsync's own and the chart's win."),
  successfulJobsHistoryLimit: historyLimit('successful'),
  failedJobsHistoryLimit: historyLimit('failed or blocked'),
  resources: resources.optional().describe("A run's processor and memory. Each amount that is absent comes from the chart."),
  nodeSelector: nodeSelector.optional().describe("Labels that a run's node must have, besides those that the chart names."),
  tolerations: z.array(toleration).max(64).optional().describe('Taints that a run tolerates, besides those that the chart names.'),
  logClaimName: objectName
    .optional()
    .describe('The PersistentVolumeClaim that keeps logging.file. Absent: the file ends with its pod.'),
});

/** The fields of a spec that only the operator reads. */
export const operatorFields = {
  schedule: z.string().min(1).max(128).default('0 * * * *').describe('When to run, in cron syntax.'),
  timeZone: z.string().min(1).max(64).optional().describe('The IANA time zone of the schedule. Default: UTC.'),
  suspend: z.boolean().default(false).describe('Pause the schedule. A run that is asked for by annotation still starts.'),
  mode: z
    .enum(['Simulate', 'Apply'])
    .default('Simulate')
    .describe("Whether the operator's runs write. The command line writes only with --apply."),
  run: run.prefault({}).describe("The pod of each of the operator's runs."),
};
