// Likely mistakes in a manifest that is valid.
import { type Issue, issueAt } from '../issue.js';
import { siblingOf, textsAt } from '../raw.js';
import type { Manifest } from '../schema/manifest.js';
import type { TargetDescriptor } from '../target-descriptor.js';
import { PATTERN_FIELDS } from './texts.js';

const SECRET_FIELDS = [
  'source.ldap.password',
  'source.ldap.clientKey',
  'notifications.email.smtp.password',
  'notifications.webhook.url',
  'proxy.password',
];

export function findWarnings(manifest: Manifest, target: TargetDescriptor): Issue[] {
  const finders = [exclusionWarnings, limitWarnings, repeatedRules, secretsInConfigMaps];
  return [...finders.flatMap((find) => find(manifest, target)), ...target.warnings()];
}

function exclusionWarnings(manifest: Manifest): Issue[] {
  return PATTERN_FIELDS.flatMap((field) => textsAt(manifest, `spec.${field}`)).flatMap(({ text, path }) => {
    // A target's account may be a bare user name, and an org or a group's name is no address.
    const isAddress = path[1] !== 'target' && siblingOf(manifest, path, 'field') !== 'Name';
    const match = siblingOf(manifest, path, 'match');
    const message =
      match === 'Regex'
        ? patternWarning(text, isAddress)
        : literalWarning(text, isAddress && match === 'Exact');
    return message === undefined ? [] : [issueAt(path, message)];
  });
}

function patternWarning(pattern: string, isAddress: boolean): string | undefined {
  const bare = pattern.replace(/\\Q.*?(?:\\E|$)|\\.|\[\^?\]?(?:\[:\w+:\]|\\.|[^\]\\])*\]/gs, '');
  if (/\.(?![*+?{])/.test(bare))
    return 'has an unescaped dot, which matches any character. For a dot, write \\.';
  if (isAddress && !/[@.[]|\\[SWDpPx]/.test(pattern.replaceAll('\\.', ''))) {
    return 'matches no address: a pattern must match the whole value. Add .* or use match: Substring.';
  }
  return undefined;
}

function literalWarning(text: string, isWholeAddress: boolean): string | undefined {
  if (/[*\\]/.test(text))
    return 'has * or \\, which stand for themselves here. For a pattern, use match: Regex.';
  if (isWholeAddress && text.indexOf('@') < 1)
    return 'matches no address: Exact compares the whole value. Use match: Substring.';
  return undefined;
}

function limitWarnings({ spec }: Manifest): Issue[] {
  return Object.entries(spec.removal)
    .filter(([, limit]) => limit === '100%')
    .map(([name]) =>
      issueAt(
        ['spec', 'removal', name],
        'a limit of 100% never trips. Keep it low, and pass a large change with --approve.',
      ),
    );
}

function repeatedRules({ spec }: Manifest): Issue[] {
  const firstWith = new Map<string, number>();
  return spec.users.rules.flatMap(({ baseDN = spec.source.baseDN, scope, filter, orgAttribute }, index) => {
    const search = JSON.stringify([baseDN, scope, filter]);
    const earlier = firstWith.get(search);
    if (earlier !== undefined) {
      const message = `takes nobody: rules[${earlier}] has the same search and comes first. Change its filter or baseDN.`;
      return [issueAt(['spec', 'users', 'rules', index], message)];
    }
    // A rule with orgAttribute leaves the entries where that is blank to the next.
    if (orgAttribute === undefined) firstWith.set(search, index);
    return [];
  });
}

function secretsInConfigMaps(manifest: Manifest, target: TargetDescriptor): Issue[] {
  return [...SECRET_FIELDS, ...target.secretFields]
    .flatMap((field) => textsAt(manifest, `spec.${field}.configMapKeyRef.name`))
    .map(({ path }) =>
      issueAt(
        path.slice(0, -1),
        'keeps a secret in a ConfigMap, which more people can read. Use secretKeyRef.',
      ),
    );
}
