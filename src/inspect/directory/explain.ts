import { domainToUnicode } from 'node:url';
import { ReadError } from '../../common/errors.js';
import { compareText } from '../../common/text.js';
import type { Spec } from '../../config/schema/manifest.js';
import { domainOf, normaliseAddress } from '../../model/address.js';
import type { EntryExplanation } from './findings.js';
import { type Filter, formatFilter } from '../../model/filter/filter.js';
import { UnavailableError } from '../../directory/reader.js';
import { type DirectoryReader, isInScope } from '../../directory/reader.js';
import { compileRule, type Rule } from '../../directory/rules.js';
import { orgReaderOf } from '../../directory/select/org.js';
import { identityOf, quoted } from '../../directory/select/pass.js';
import {
  type Field,
  matcherOf,
  type Section,
  type SectionRule,
  sectionsOf,
  type Summary,
} from './sections.js';

type AnyRule = Rule<SectionRule>;

/** An entry that holds the address, and what each rule that found it made of it. */
interface Holder {
  readonly summary: Summary;
  readonly matches: Map<AnyRule, { summary: Summary; org: string | undefined | null }>;
}

const KINDS = { users: 'a user', mailingLists: 'a mailing list', groups: 'a group' };

export async function explainAddress(
  text: string,
  spec: Spec,
  reader: DirectoryReader,
): Promise<EntryExplanation[]> {
  const address = normaliseAddress(text);
  const [users, lists, groups] = sectionsOf(spec);
  const sections = [users, lists, groups].map((section) => ({
    section,
    rules: section.rules.map(({ path, spec: rule }) => compileRule(rule, path, spec.source)),
  }));
  const finder = new HolderFinder(address, reader);
  for (const { section, rules } of sections) {
    for (const rule of rules) await finder.runRule(rule, section);
  }
  const bases = [
    spec.source.baseDN ?? [],
    sections.flatMap(({ rules }) => rules.map(({ baseDN }) => baseDN)),
  ];
  for (const baseDN of new Set(bases.flat())) await finder.searchByAddress(baseDN, users);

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

class HolderFinder {
  readonly holders = new Map<string, Holder>();

  constructor(
    private readonly address: string,
    private readonly reader: DirectoryReader,
  ) {}

  /** Reads all that the rule finds, since no filter can match every spelling of an address. */
  runRule(rule: AnyRule, section: Section): Promise<void> {
    const orgs = orgReaderOf(rule);
    return this.reader.search(rule, section.attributes, (entry) => {
      const summary = section.summarise(entry);
      this.note(summary)?.matches.set(rule, { summary, org: orgs.read(entry, summary.dn) });
    });
  }

  /** Finds the entries that no rule does. The account may not be allowed this search, which is no failure. */
  async searchByAddress(baseDN: string, users: Section): Promise<void> {
    const domain = domainOf(this.address);
    const unicode = this.address.slice(0, -domain.length) + domainToUnicode(domain);
    const spellings = [...new Set([this.address, unicode])].flatMap((text) => [text, `smtp:${text}`]);
    const filters = users.addresses.attributes.flatMap(({ name }) =>
      spellings.map((text): Filter => ({ kind: '=', attribute: name, value: Buffer.from(text) })),
    );
    const search = { path: 'the address', baseDN, scope: 'Subtree', filter: { kind: '|', filters } } as const;
    try {
      await this.reader.search(search, users.attributes, (entry) => this.note(users.summarise(entry)));
    } catch (error) {
      if (!(error instanceof ReadError) || error instanceof UnavailableError) throw error;
    }
  }

  private note(summary: Summary): Holder | undefined {
    if (!summary.values.Any.includes(this.address)) return undefined;
    const identity = identityOf(summary.dn);
    const holder = this.holders.get(identity) ?? { summary, matches: new Map() };
    this.holders.set(identity, holder);
    return holder;
  }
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
      const org = match.org === undefined ? '' : `, in the org ${quoted(match.org)}`;
      const owner = rule.spec.owner === undefined ? '' : ` of ${rule.spec.owner}`;
      reasons.push(`${rule.path} takes it as ${KINDS[section.name]}${owner}${org}.`);
      return [...reasons, ...explainExclusions(match.summary, section, (field) => field !== 'Member')];
    }
  }
  return reasons;
}

async function whyNot(dn: string, rule: AnyRule, reader: DirectoryReader): Promise<string> {
  if (!isInScope(identityOf(dn), identityOf(rule.baseDN), rule.scope)) {
    return `the entry is outside its base DN ${rule.baseDN} (scope ${rule.scope})`;
  }
  for (const filter of rule.filter.kind === '&' ? rule.filter.filters : []) {
    let isFound = false;
    await reader.search({ path: rule.path, baseDN: dn, scope: 'Object', filter }, [], () => (isFound = true));
    if (!isFound) return `the entry fails ${formatFilter(filter)} in its filter`;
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
