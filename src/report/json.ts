import { printable } from '../common/text.js';
import type { Report } from '../model/report.js';

// JSON.stringify leaves some controls as they are. Spelled out, they are the same JSON and safe on a terminal.
const encode = (value: unknown): string => printable(JSON.stringify(value));

/** One line for each field, problem and change, so that grep and diff work on it too. */
export function* renderJson(report: Report): Iterable<string> {
  let separator = '{\n';
  for (const [name, value] of Object.entries(report) as [string, unknown][]) {
    if (value === undefined) continue;
    yield `${separator}  "${name}": `;
    separator = ',\n';
    if (Array.isArray(value) && value.length > 0) yield* listLines(value);
    else yield encode(value);
  }
  yield '\n}\n';
}

function* listLines(items: readonly unknown[]): Iterable<string> {
  let separator = '[';
  for (const item of items) {
    yield `${separator}\n    ${encode(item)}`;
    separator = ',';
  }
  yield '\n  ]';
}
