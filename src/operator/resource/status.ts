import * as z from 'zod';
import { CHANGE_KINDS } from '../../model/change.js';
import { OUTCOMES } from '../../model/report.js';

export const RUN_OUTCOMES = [...OUTCOMES, 'Unknown'] as const;

const text = (description: string): z.ZodString => z.string().describe(description);
const time = (description: string): z.ZodString => z.string().meta({ description, format: 'date-time' });
const count = (description: string): z.ZodInt => z.int().describe(description);
const tally = (description: string): z.ZodRecord<z.ZodString, z.ZodInt> =>
  z.record(z.string(), z.int()).describe(description);

const condition = z.object({
  type: text('Ready, Reconciling, Stalled or DeleteLimitTripped.'),
  status: z.enum(['True', 'False', 'Unknown']).describe('Whether it holds.'),
  reason: text('The cause, in one word.'),
  message: text('The cause and what to do.'),
  observedGeneration: count('The generation that it was judged for.'),
  lastTransitionTime: time('When its status last changed.'),
});

const runIdentity = {
  job: text("The run's Job. Its log holds the report."),
  uid: text("That Job's UID."),
  trigger: z.enum(['Schedule', 'Manual', 'Approval']).describe('What started it.'),
  request: text('The value of the dirsync.dev/run annotation that it served.').optional(),
  mode: z.enum(['Simulate', 'Apply']).describe('Whether it was allowed to write.'),
  generation: count('The generation of the spec that it ran.'),
  startTime: time('When it began.'),
};

const activeRun = z.object({
  ...runIdentity,
  reason: text('Why it cannot start, in one word.').optional(),
  message: text('Why it cannot start.').optional(),
});

const finishedRun = z.object({
  ...runIdentity,
  completionTime: time('When it ended.'),
  durationSeconds: z.number().describe('How long it took.'),
  outcome: z.enum(RUN_OUTCOMES).describe('How it ended. Unknown: it left no summary.'),
  reason: text('The cause of the outcome, in one word.'),
  message: text('What happened.'),
  applied: z.boolean().optional().describe('Whether it wrote. Absent: not known.'),
  counts: tally(
    `Changes made if applied, else planned: ${CHANGE_KINDS.join(', ')}. Absent: not known.`,
  ).optional(),
  problems: tally('Held entries and failed changes, by problem code. The log names them.').optional(),
  held: count('Entries that were held back.').optional(),
  approval: text('When Blocked: the digest that dirsync.dev/approve takes.').optional(),
});

const pastRun = finishedRun
  .pick({ job: true, trigger: true, mode: true, completionTime: true, outcome: true, reason: true })
  .extend({ changes: count('Changes made or planned. Absent: not known.').optional() });

const lastApproval = z.object({
  digest: text('The value of the dirsync.dev/approve annotation.'),
  result: z
    .enum(['Running', 'Accepted', 'Stale', 'Unused', 'Simulated', 'Unknown'])
    .describe('What became of it. Stale and Simulated ones removed nobody.'),
  message: text('The same, in a sentence.'),
  job: text('The Job that it started.').optional(),
});

export const statusSchema = z
  .object({
    observedGeneration: count('The generation that this status describes.').optional(),
    conditions: z
      .array(condition)
      .meta({ 'x-kubernetes-list-type': 'map', 'x-kubernetes-list-map-keys': ['type'] })
      .optional()
      .describe("The resource's state, by the kstatus conventions."),
    cronJob: z
      .object({
        name: text("The CronJob's name."),
        fingerprint: text('Changes when the CronJob does, which is how an edit is noticed.'),
      })
      .optional()
      .describe('The CronJob, as the operator last wrote it.'),
    activeRun: activeRun.optional().describe('The run in progress.'),
    lastRun: finishedRun.optional().describe('The last run that ended.'),
    lastPlan: z
      .object({
        job: text('The Job that made it.'),
        accounts: count('Accounts on the target after that run.'),
        directoryUsers: count('Users wanted from the directory.'),
        pending: tally('Planned changes that were not made.'),
        trip: text('The limits that it exceeded.').optional(),
      })
      .optional()
      .describe('From the last run that read both sides.'),
    lastSuccessTime: time('When a run last succeeded.').optional(),
    nextRunTime: time('The next scheduled run.').optional(),
    staleTime: time('When, without another success, two scheduled runs will have been missed.').optional(),
    lastApproval: lastApproval.optional().describe('The last approval that was given.'),
    lastHandled: z
      .object({
        run: text('The last value of dirsync.dev/run.').optional(),
        approve: text('The value of dirsync.dev/approve, until that annotation is removed.').optional(),
        manualRuns: count('How many runs annotations have started.'),
      })
      .optional()
      .describe('The annotations that have been acted on.'),
    totals: z
      .object({
        runs: tally('Runs, by outcome.'),
        changes: tally('Applied changes, by kind.'),
        trips: count('Runs that a limit blocked.'),
      })
      .optional()
      .describe("Counts over the resource's life."),
    history: z.array(pastRun).optional().describe('The last ten runs, newest first.'),
    countedJobs: z
      .array(z.string())
      .optional()
      .describe('UIDs of the retained Jobs that the totals include.'),
  })
  .describe('What the operator has seen. Only the operator writes it.');

export type Status = z.output<typeof statusSchema>;
export type Condition = z.output<typeof condition>;
export type ActiveRun = z.output<typeof activeRun>;
export type FinishedRun = z.output<typeof finishedRun>;
export type LastApproval = z.output<typeof lastApproval>;

/** Why a resource or a run cannot go on. */
export interface Cause {
  readonly reason: string;
  readonly message: string;
}
