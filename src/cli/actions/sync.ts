import { closeSync, createWriteStream, openSync, writeFileSync } from 'node:fs';
import { InputError, messageOf } from '../../common/errors.js';
import { tryLock } from '../../common/lock.js';
import { printable } from '../../common/text.js';
import type { Log } from '../../config/context.js';
import type { Problem } from '../../model/problem.js';
import type { Report } from '../../model/report.js';
import { summarise } from '../../operator/summary.js';
import { openNotifier } from '../../report/notify/notifier.js';
import { renderReport, type ReportFormat, wantsColor } from '../../report/render.js';
import { verdictOf } from '../../report/summary.js';
import { runSync } from '../../run/run.js';
import { EXIT } from '../exit-codes.js';
import type { ManifestOptions } from '../manifest-options.js';
import { tuneMemory } from '../memory.js';
import { writeAll } from '../output.js';
import { openSession, type Session } from '../session.js';

export interface SyncFlags extends ManifestOptions {
  readonly apply?: boolean;
  readonly check?: boolean;
  readonly approve?: string;
  readonly deletelimits?: boolean;
  readonly users?: boolean;
  readonly groups?: boolean;
  readonly format: ReportFormat;
  readonly reportOut?: string;
  readonly summaryOut?: string;
  readonly oneinstance?: boolean;
  readonly notify: boolean;
}

export async function sync(flags: SyncFlags): Promise<void> {
  checkWritable('--report-out', flags.reportOut);
  checkWritable('--summary-out', flags.summaryOut);
  let session: Session | undefined;
  try {
    session = await openSession(flags, interruption());
    if (flags.oneinstance && !(await tryLock(flags.config))) {
      throw new Error(
        `Another run of ${flags.config} is under way, so this one did nothing. Wait for it to end.`,
      );
    }
    await runAndReport(session, flags);
  } catch (error) {
    if (error instanceof InputError && flags.summaryOut) writeFileSync(flags.summaryOut, summarise(error));
    throw error;
  } finally {
    await session?.close();
  }
}

async function runAndReport(session: Session, flags: SyncFlags): Promise<void> {
  const { manifest, context } = session;
  const notifier = flags.notify ? await openNotifier(manifest, context) : undefined;
  let exitCodeOnCrash: number = EXIT.Failed;
  process.on('uncaughtException', (error) => {
    process.stderr.write(`dirsync crashed: ${printable(messageOf(error))}\n`);
    process.exit(exitCodeOnCrash);
  });

  const result = await runSync(manifest, context, {
    apply: flags.apply,
    approve: flags.approve,
    ignoreLimits: flags.deletelimits,
    skipUsers: flags.users,
    skipGroups: flags.groups,
    onPhase(phase) {
      if (phase.name === 'Write') exitCodeOnCrash = EXIT.PartlyFailed;
      tuneMemory(phase);
    },
  });
  const isPending = flags.check && result.outcome === 'Succeeded' && result.changes.length > 0;
  process.exitCode = isPending ? EXIT.ChangesPending : EXIT[result.outcome];
  session.clearProgress();

  // Before the notifications, which can be slow: a pod that is stopped then has still left its result.
  await saveSummary(result, flags, context.log);
  const failures = (await notifier?.notify(result)) ?? [];
  const report = failures.length === 0 ? result : { ...result, problems: [...result.problems, ...failures] };
  if (report !== result) await saveSummary(report, flags, context.log);
  logResult(report, failures, session, flags);
  await printReport(report, flags, context.log);
}

// A run that went well says so only where the log is kept: on a terminal, the report says it already.
function logResult(
  report: Report,
  failures: readonly Problem[],
  { manifest, context }: Session,
  flags: SyncFlags,
): void {
  const { log } = context;
  const { file, format } = manifest.spec.logging;
  for (const { message } of failures) log.warn(message);
  if (report.error) log.error(report.error.message);
  else if (report.outcome !== 'Succeeded') log.warn(verdictOf(report).line);
  else if (file || (flags.logFormat ?? format) === 'JSON') log.info(verdictOf(report).line);
}

/** The first signal lets the writes in flight finish. A second one ends the process as usual. */
function interruption(): AbortSignal {
  const controller = new AbortController();
  const signals = ['SIGTERM', 'SIGINT'] as const;
  const interrupt = (): void => {
    for (const signal of signals) process.off(signal, interrupt);
    process.stderr.write('Stopping once the writes in flight are done.\n');
    controller.abort();
  };
  for (const signal of signals) process.on(signal, interrupt);
  return controller.signal;
}

function checkWritable(flag: string, file: string | undefined): void {
  try {
    if (file !== undefined) closeSync(openSync(file, 'a'));
  } catch (error) {
    throw new InputError(
      `${flag}: cannot write ${file}: ${messageOf(error)}. Choose a folder that exists and is writable.`,
    );
  }
}

async function saveSummary(report: Report, { summaryOut }: SyncFlags, log: Log): Promise<void> {
  if (summaryOut) await attempt(summaryOut, log, () => writeFileSync(summaryOut, summarise(report)));
}

async function printReport(report: Report, flags: SyncFlags, log: Log): Promise<void> {
  const { format, reportOut } = flags;
  // In a pod, the paths in that command mean nothing to the reader.
  const command = flags.summaryOut ? undefined : commandToRepeat(flags);
  if (reportOut) {
    await attempt(reportOut, log, async () => {
      const file = createWriteStream(reportOut);
      await writeAll(file, renderReport(report, format, { command }));
      file.end();
    });
  }
  await attempt('the report', log, () =>
    writeAll(process.stdout, renderReport(report, format, { color: wantsColor(process.stdout), command })),
  );
}

// The exit code tells what became of the target, which a full disk here does not change.
async function attempt(what: string, log: Log, write: () => void | Promise<void>): Promise<void> {
  try {
    await write();
  } catch (error) {
    log.error(`Could not write ${what}: ${messageOf(error)}`);
  }
}

function commandToRepeat({ config, name, secretsDir, users, groups, deletelimits }: SyncFlags): string[] {
  return [
    ...['dirsync', 'sync', '-c', config],
    ...(name ? ['--name', name] : []),
    ...(secretsDir ? ['--secrets-dir', secretsDir] : []),
    ...(users ? ['--users'] : []),
    ...(groups ? ['--groups'] : []),
    ...(deletelimits ? ['--deletelimits'] : []),
  ];
}
