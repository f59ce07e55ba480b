// Two syncs that are responsible for the same accounts remove what the other creates.
import { resolve } from 'node:path';
import { type Issue, issueAt } from '../config/issue.js';
import type { Spec } from '../config/schema/manifest.js';
import { domainOf, normaliseAddress } from '../model/address.js';
import { isInSubtree, normaliseOrg } from '../model/org.js';
import type { LoadedManifest } from './load-manifest.js';

export interface NamedManifest extends LoadedManifest {
  /** How a message about another manifest names this one. */
  readonly label: string;
}

/** Warnings for `sync`, against the first of `others` that it clashes with in each way. */
export function overlapWarnings(sync: LoadedManifest, others: readonly NamedManifest[]): Issue[] {
  const { spec } = sync.manifest;
  const target = targetOf(sync);
  const neighbours = others.filter((other) => targetOf(other) === target);
  const accounts = neighbours.find(({ manifest }) => shareAccounts(spec, manifest.spec));
  const groups = neighbours.find(({ manifest }) => shareGroups(spec, manifest.spec));
  const warnings: Issue[] = [];
  if (accounts) {
    const message =
      `its scope overlaps that of ${accounts.label} on the same target, so one may remove the other's accounts. ` +
      'Give them disjoint target.orgs, or each its own syncId and removal.accounts: Synced.';
    warnings.push(issueAt(['spec', 'target'], message));
  }
  if (groups) {
    const message = `${groups.label} has group rules for the same target and syncId, so each removes the other's groups. Keep them in one.`;
    warnings.push(issueAt(['spec', 'groups'], message));
  }
  return warnings;
}

/** As far as the manifest alone can tell. */
function targetOf({ manifest: { metadata, spec }, folder }: LoadedManifest): string {
  const { scim, google, files } = spec.target;
  if (scim) return new URL(scim.url).href.replace(/\/+$/, '');
  if (google?.adminEmail) return `google:${domainOf(normaliseAddress(google.adminEmail))}`;
  if (google) return `google:${google.customerId}`;
  return files?.path ? resolve(folder, files.path) : `claim:${metadata.namespace}/${files?.claimName}`;
}

function shareKeys(a: Spec, b: Spec): boolean {
  return a.syncId === b.syncId || a.target.bareKeys || b.target.bareKeys;
}

function shareGroups(a: Spec, b: Spec): boolean {
  return a.groups.rules.length > 0 && b.groups.rules.length > 0 && shareKeys(a, b);
}

function shareAccounts(a: Spec, b: Spec): boolean {
  if (!shareKeys(a, b) && a.removal.accounts === 'Synced' && b.removal.accounts === 'Synced') return false;
  return reaches(a, b) || reaches(b, a);
}

/** Whether the scope of `outer` holds an org that `inner` names. */
function reaches(outer: Spec, inner: Spec): boolean {
  const named = orgsOf(outer);
  const isSubtree = outer.target.orgs?.names === undefined;
  return orgsOf(inner).some((org) => (isSubtree ? isInSubtree(org, named[0] ?? '') : named.includes(org)));
}

function orgsOf({ target: { orgs } }: Spec): string[] {
  return (orgs?.names ?? [orgs?.subtree ?? '']).map((org) => normaliseOrg(org).toLowerCase());
}
