import { setTimeout as sleep } from 'node:timers/promises';
import { messageOf } from '../../common/errors.js';
import { countOf, formatNumber, printable } from '../../common/text.js';
import type { RunContext } from '../../config/context.js';
import { WELCOME_PLACEHOLDERS, type WelcomeSpec } from '../../config/schema/notifications.js';
import type { Change } from '../../model/change.js';
import type { Problem } from '../../model/problem.js';
import type { Report } from '../../model/report.js';
import { MailError, type SendMail } from './mailer.js';

export type Welcome = WelcomeSpec & { readonly from: string };

/** Mails each user whose account this run made. No later run tries again, so each one missed is named. */
export async function sendWelcomes(
  report: Report,
  welcome: Welcome,
  sendMail: SendMail,
  context: RunContext,
): Promise<Problem[]> {
  if (!report.applied || report.undoes) return [];
  const created = report.changes.filter(({ kind, result }) => kind === 'create' && result === undefined);
  if (created.length > welcome.maxPerRun) {
    const limit = formatNumber(welcome.maxPerRun);
    return [notWelcomed(created, `that is more than spec.notifications.welcome.maxPerRun (${limit}).`)];
  }
  const problems: Problem[] = [];
  for (const [index, change] of created.entries()) {
    try {
      await sleep(index === 0 ? 0 : 60_000 / welcome.perMinute, undefined, { signal: context.signal });
      const [subject, body] = [fill(welcome.subject, change), fill(welcome.body, change)];
      await sendMail({ from: welcome.from, to: [change.address ?? ''], subject, body });
      context.log.debug(`Sent a welcome message to ${change.address}`);
    } catch (error) {
      const cause = context.signal.aborted ? 'the run was interrupted.' : messageOf(error);
      // Trying a refused password for each user would lock the mail account.
      if (!(error instanceof MailError && error.onlyRecipients))
        return [...problems, notWelcomed(created.slice(index), cause)];
      problems.push(notWelcomed([change], cause));
    }
  }
  return problems;
}

/** One pass, so that a name which looks like a placeholder stays a name. */
function fill(template: string, change: Change): string {
  return template.replace(/\{(\w+)\}/g, (whole, name) => {
    const field = WELCOME_PLACEHOLDERS.find((each) => each === name);
    return field ? printable(change[field] ?? '') : whole;
  });
}

function notWelcomed(changes: readonly Change[], cause: string): Problem {
  return {
    code: 'NotificationFailed',
    message: `${countOf(changes.length, 'new user')} got no welcome message: ${cause}`,
    addresses: changes.map(({ address = '' }) => address),
  };
}
