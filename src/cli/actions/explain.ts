import { InputError } from '../../common/errors.js';
import { redact } from '../../common/redaction.js';
import { printable } from '../../common/text.js';
import { normaliseAddress } from '../../model/address.js';
import { detailOf, sectionsOf, subjectOf } from '../../report/changes.js';
import { explain as explainName, type Explanation, type Finding } from '../../inspect/explain.js';
import type { ManifestOptions } from '../manifest-options.js';
import { openSession } from '../session.js';

function findingLines(findings: readonly Finding[], none: string): string[] {
  if (findings.length === 0) return [`  ${none}`];
  return findings.flatMap(({ title, notes }) => [`  ${title}`, ...notes.map((note) => `    ${note}`)]);
}

function nextRunLines({ changes, problems, exceeded }: Explanation): string[] {
  const lines = sectionsOf(changes).flatMap(({ title, sign, changes: own }) => [
    `  ${title}`,
    ...own.map((change) => `    ${sign} ${subjectOf(change)}  ${detailOf(change)}`.trimEnd()),
  ]);
  if (changes.length === 0) lines.push('  No change.');
  else lines.push(...exceeded.map(({ message }) => `  But a limit blocks the whole run: ${message}`));
  return [...lines, ...problems.map(({ code, message }) => `  ! ${code}: ${message}`)];
}

export async function explain(typed: string, options: ManifestOptions): Promise<void> {
  const address = normaliseAddress(typed);
  if (address === '') throw new InputError('Give the address to explain, such as ann@example.com.');
  const session = await openSession(options);
  const explanation = await explainName(address, session.manifest.spec, session.context).finally(() =>
    session.close(),
  );
  const lines = [
    'In the directory',
    ...findingLines(explanation.entries, `No entry was found with "${address}" as its address or an alias.`),
    '',
    'On the target',
    ...findingLines(explanation.onTarget, `No account or group has "${address}".`),
    '',
    'The next run',
    ...nextRunLines(explanation),
  ];
  process.stdout.write(lines.map((line) => `${printable(redact(line))}\n`).join(''));
}
