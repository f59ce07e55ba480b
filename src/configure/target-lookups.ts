import type { RunContext } from '../config/context.js';
import type { Spec } from '../config/schema/manifest.js';
import type { Account } from '../model/account.js';
import { addressMatcher, labelMatcher } from '../model/exclusion.js';
import { testTarget } from '../inspect/test.js';
import { openTarget } from '../targets/open.js';
import type { Counts, TestResult } from './protocol.js';
import type { UsablePart } from './usable-part.js';

const SAMPLE_SIZE = 5;
const MAX_SUGGESTED_ORGS = 1000;

/** Tests the target, and keeps the accounts that it read: counting its exclusions then needs no request. */
export class TargetLookups {
  private read?: { readonly service: string; readonly accounts: readonly Account[] };

  async test({ manifest: { spec } }: UsablePart, context: RunContext): Promise<TestResult> {
    const { steps, state } = await testTarget(await openTarget(spec, context));
    this.read = state && { service: serviceOf(spec), accounts: state.accounts };
    const orgs = new Set(state && [...state.orgs, ...state.accounts.map(({ org }) => org)]);
    orgs.delete('');
    return { steps, orgs: [...orgs].sort().slice(0, MAX_SUGGESTED_ORGS) };
  }

  count({ manifest: { spec }, inPage }: UsablePart): Counts {
    if (this.read?.service !== serviceOf(spec)) return { connected: false, matches: [] };
    const { accounts } = this.read;
    const matches = spec.target.exclusions.map((exclusion, index) => {
      const { field } = exclusion;
      const matcher =
        field === 'Address'
          ? addressMatcher([exclusion])
          : labelMatcher([exclusion], field === 'Role' || spec.target.google !== undefined);
      const found = accounts.filter(({ org, address, roles = [] }) =>
        ({ Address: [address], Org: [org], Role: roles })[field].some((value) => matcher(value)),
      );
      const sample = found.slice(0, SAMPLE_SIZE).map(({ address }) => address);
      return { path: inPage(`target.exclusions[${index}]`), count: found.length, sample };
    });
    return { connected: true, matches };
  }
}

function serviceOf({ target: { scim, google, files } }: Spec): string {
  return JSON.stringify([scim, google, files]);
}
