import { InputError, messageOf, ReadError } from '../../common/errors.js';
import type { Spec } from '../../config/schema/manifest.js';
import type { MatchPreview } from './findings.js';
import { type DirectoryReader, UnavailableError } from '../../directory/reader.js';
import { compileRule, type Rule } from '../../directory/rules.js';
import { TakenEntries, identityOf } from '../../directory/select/pass.js';
import {
  matcherOf,
  type Section,
  type SectionExclusion,
  type SectionRule,
  sectionsOf,
  type Summary,
} from './sections.js';

const SAMPLE_SIZE = 5;

/** A faulty rule or pattern spoils only its own count. A lost connection is thrown. */
export async function previewMatches(spec: Spec, reader: DirectoryReader): Promise<MatchPreview[]> {
  const previews: MatchPreview[] = [];
  let users: readonly Summary[] = [];
  for (const section of await sectionsOf(spec)) {
    const taken: Summary[] = [];
    const byRule = new TakenEntries();
    for (const { path, spec: rule } of section.rules) {
      try {
        previews.push(
          await previewRule(compileRule(rule, path, spec.source), section, reader, { byRule, taken }),
        );
      } catch (error) {
        const isOwnFault = error instanceof InputError || error instanceof ReadError;
        if (!isOwnFault || error instanceof UnavailableError) throw error;
        previews.push(failed(path, error));
      }
    }
    if (section.name === 'users') users = taken;
    for (const exclusion of section.exclusions) {
      previews.push(previewExclusion(exclusion, exclusion.field === 'Member' ? users : taken));
    }
  }
  return previews;
}

async function previewRule(
  rule: Rule<SectionRule>,
  section: Section,
  reader: DirectoryReader,
  { byRule, taken }: { byRule: TakenEntries; taken: Summary[] },
): Promise<MatchPreview> {
  const orgs = section.orgsOf(rule);
  const preview = { path: rule.path, count: 0, taken: 0, sample: [] as string[] };
  let withoutAddress = 0;
  await section.search(rule, reader, section.attributes, (entry) => {
    const summary = section.summarise(entry);
    if (orgs.read(entry, summary.dn) === null) return;
    if (++preview.count <= SAMPLE_SIZE) preview.sample.push(summary.label);
    if (section.name === 'users' && summary.address === undefined) withoutAddress++;
    if (!byRule.take(identityOf(summary.dn), rule)) return;
    preview.taken++;
    taken.push(summary);
  });
  return withoutAddress > 0 ? { ...preview, withoutAddress } : preview;
}

function previewExclusion(exclusion: SectionExclusion, summaries: readonly Summary[]): MatchPreview {
  try {
    const matches = matcherOf(exclusion);
    const values: string[] = [];
    for (const summary of summaries) {
      for (const value of summary.values[exclusion.field]) if (matches(value)) values.push(value);
    }
    return { path: exclusion.path, count: values.length, sample: values.slice(0, SAMPLE_SIZE) };
  } catch (error) {
    return failed(exclusion.path, error);
  }
}

function failed(path: string, error: unknown): MatchPreview {
  return { path, count: 0, sample: [], error: messageOf(error) };
}
