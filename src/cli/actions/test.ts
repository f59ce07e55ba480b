import { countOf, printable } from '../../common/text.js';
import type { CheckStep } from '../../model/check.js';
import { openInspector } from '../../inspect/directory/inspector.js';
import { openNotifier } from '../../report/notify/notifier.js';
import { testNotifications, testTarget } from '../../inspect/test.js';
import { openTarget } from '../../targets/open.js';
import { EXIT } from '../exit-codes.js';
import type { ManifestOptions } from '../manifest-options.js';
import { openSession, type Session } from '../session.js';

export interface TestOptions extends ManifestOptions {
  readonly notify?: boolean;
}

type Parts = Map<string, () => Promise<CheckStep[]>>;

/** Resolves every reference first, so that a bad one ends the command before any connection opens. */
async function openParts({ manifest, context }: Session, notify: boolean): Promise<Parts> {
  const inspector = await openInspector(manifest.spec, context);
  const notifier = notify && (await openNotifier(manifest, context));
  const target = await openTarget(manifest.spec, context);
  const parts: Parts = new Map([
    ['Directory', () => inspector.check()],
    ['Target', async () => (await testTarget(target)).steps],
  ]);
  if (notifier) parts.set('Notifications', () => testNotifications(notifier));
  return parts;
}

function lineOf({ name, ok, detail }: CheckStep): string {
  const [shownName, shownDetail] = [name, detail].map(printable);
  if (!ok) return `  FAIL  ${shownName}\n        ${shownDetail}\n`;
  return `  ok    ${shownName}${shownDetail ? `: ${shownDetail}` : ''}\n`;
}

export async function test(options: TestOptions): Promise<void> {
  const session = await openSession(options);
  try {
    const steps: CheckStep[] = [];
    for (const [title, run] of await openParts(session, options.notify ?? false)) {
      process.stdout.write(`${title}\n`);
      const own = await run();
      session.clearProgress();
      process.stdout.write(`${own.map(lineOf).join('')}\n`);
      steps.push(...own);
    }
    const { email, webhook } = session.manifest.spec.notifications;
    const untested =
      !options.notify && (email ?? webhook) ? ' Add --notify to test the notifications too.' : '';
    const failures = steps.filter(({ ok }) => !ok).length;
    const checks = countOf(steps.length, 'check');
    process.stdout.write(
      `${failures === 0 ? `All ${checks} passed.` : `${failures} of ${checks} failed.`}${untested}\n`,
    );
    if (failures > 0) process.exitCode = EXIT.Failed;
  } finally {
    await session.close();
  }
}
