import { countOf, formatNumber, printable } from '../common/text.js';
import type { Comparison } from '../inspect/diff.js';
import { type Section, sectionsOf } from './changes.js';
import { changeList, fitLists, type List, problemList } from './excerpt.js';
import { markdownLists } from './markdown.js';

export type ComparisonFormat = 'text' | 'json' | 'markdown';

export function renderComparison(comparison: Comparison, format: ComparisonFormat): Iterable<string> {
  if (format === 'json') return [`${JSON.stringify(comparison, undefined, 2)}\n`];
  const lists = listsOf(comparison);
  const { gained, lost, moved } = comparison;
  const verdict =
    lists.length === 0
      ? 'This edit changes nobody.'
      : `${formatNumber(gained.length)} gained, ${formatNumber(lost.length)} lost, ${formatNumber(moved.length)} moved.`;
  if (format === 'markdown') {
    const head = `### dirsync: what this edit does to people\n\n**${verdict}**\n`;
    return markdownLists(head, (maxBytes) => fitLists(lists, maxBytes));
  }
  const toText = ({ title, lines }: List): string =>
    `${title}\n${Array.from(lines, (line) => `  ${printable(line)}\n`).join('')}\n`;
  return [...lists.map(toText), `${verdict}\n`];
}

function listsOf({ gained, lost, moved, leftAlone, other, problems }: Comparison): List[] {
  const people = (count: number): string => countOf(count, 'person', 'people');
  const sections: Section[] = [
    { title: `Lost: ${people(lost.length)}`, sign: '-', changes: lost },
    { title: `Gained: ${people(gained.length)}`, sign: '+', changes: gained },
    { title: `Moved: ${people(moved.length)}`, sign: '~', changes: moved },
    ...sectionsOf(other),
  ];
  return [
    ...sections.map(changeList),
    {
      title: `No longer synced, and left as they are: ${people(leftAlone.length)}`,
      length: leftAlone.length,
      lines: leftAlone.map((address) => `= ${address}`),
    },
    problemList({ title: `New problems: ${formatNumber(problems.length)}`, isError: false, problems }),
  ].filter(({ length }) => length > 0);
}
