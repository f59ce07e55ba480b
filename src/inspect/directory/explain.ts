import { compareText } from '../../common/text.js';
import type { Spec } from '../../config/schema/manifest.js';
import { type DirectoryReader, isInScope } from '../../directory/reader.js';
import { compileRule } from '../../directory/rules.js';
import { identityOf, quoted } from '../../directory/select/pass.js';
import { normaliseAddress } from '../../model/address.js';
import { type Filter, formatFilter } from '../../model/filter/filter.js';
import type { EntryExplanation } from './findings.js';
import { type AnyRule, type Holder, HolderFinder } from './holders.js';
import { type Field, matcherOf, type Section, sectionsOf, type Summary } from './sections.js';

const KINDS = { users: 'a user', mailingLists: 'a mailing list', groups: 'a group' };

/** Takes an address, a login name or a group's name. */
export async function explainAddress(
  text: string,
  spec: Spec,
  reader: DirectoryReader,
): Promise<EntryExplanation[]> {
  const address = normaliseAddress(text);
  const [users, lists, groups] = await sectionsOf(spec);
  const sections = [users, lists, groups].map((section) => ({
    section,
    rules: section.rules.map(({ path, spec: rule }) => compileRule(rule, path, spec.source)),
  }));
  const finder = new HolderFinder(address, spec, reader);
  for (const { section, rules } of sections) {
    for (const rule of rules) await finder.runRule(rule, section);
  }
  const bases = [
    spec.source.baseDN ?? [],
    sections.flatMap(({ rules }) => rules.map(({ baseDN }) => baseDN)),
  ];
  for (const baseDN of new Set(bases.flat())) await finder.searchOutsideRules(baseDN, users);

  const explanations: EntryExplanation[] = [];
  for (const holder of finder.holders.values()) {
    const reasons: string[] = [];
    for (const { section, rules } of sections) {
      reasons.push(...(await explainSection(holder, section, rules, reader)));
    }
    if (holder.matches.size > 0)
      reasons.push(...explainExclusions(holder.summary, groups, (field) => field === 'Member'));
    const { dn, key, address } = holder.summary;
    explanations.push({ dn, key, address, reasons });
  }
  return explanations.sort((a, b) => compareText(a.dn, b.dn));
}

async function explainSection(
  holder: Holder,
  section: Section,
  rules: readonly AnyRule[],
  reader: DirectoryReader,
): Promise<string[]> {
  // Why a user is not also a list or a group is of no interest.
  if (holder.matches.size > 0 && !rules.some((rule) => holder.matches.has(rule))) return [];
  const reasons: string[] = [];
  for (const rule of rules) {
    const match = holder.matches.get(rule);
    if (!match)
      reasons.push(`${rule.path} does not match: ${await whyNot(holder.summary.dn, rule, reader)}.`);
    else if (match.org === null)
      reasons.push(`${rule.path} does not match: ${rule.spec.orgAttribute} is blank.`);
    else {
      const org = typeof match.org === 'string' ? `, in the org ${quoted(match.org)}` : '';
      const owner = rule.spec.owner === undefined ? '' : ` of ${rule.spec.owner}`;
      reasons.push(`${rule.path} takes it as ${KINDS[section.name]}${owner}${org}.`);
      return [
        ...reasons,
        ...match.values,
        ...match.summary.foreign.map((address) => `domains.only leaves out ${address}.`),
        ...explainExclusions(match.summary, section, (field) => field !== 'Member'),
      ];
    }
  }
  return reasons;
}

async function whyNot(dn: string, rule: AnyRule, reader: DirectoryReader): Promise<string> {
  if (!isInScope(identityOf(dn), identityOf(rule.baseDN), rule.scope)) {
    return `the entry is outside its base DN ${rule.baseDN} (scope ${rule.scope})`;
  }
  const passes = async (filter: Filter): Promise<boolean> => {
    let isFound = false;
    await reader.search({ path: rule.path, baseDN: dn, scope: 'Object', filter }, [], () => (isFound = true));
    return isFound;
  };
  const { memberOf } = rule.spec;
  if (memberOf !== undefined && (await passes(rule.filter)))
    return `the entry is not a member of ${memberOf}`;
  for (const filter of rule.filter.kind === '&' ? rule.filter.filters : []) {
    if (!(await passes(filter))) return `the entry fails ${formatFilter(filter)} in its filter`;
  }
  return `the entry fails its filter ${formatFilter(rule.filter)}`;
}

function explainExclusions(summary: Summary, section: Section, applies: (field: Field) => boolean): string[] {
  return section.exclusions
    .filter(({ field }) => applies(field))
    .flatMap((exclusion) => {
      const { path, field, match, value } = exclusion;
      return summary.values[field].filter(matcherOf(exclusion)).map((matched) => {
        const isAlias = field === 'Alias' || (field === 'Any' && !summary.values.Address.includes(matched));
        const what = field === 'Member' ? 'it from every group' : isAlias ? `the alias ${matched}` : 'it';
        return `${path} excludes ${what} (${match} ${quoted(value)}).`;
      });
    });
}
