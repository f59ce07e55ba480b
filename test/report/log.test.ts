import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, describe, expect, test, vi } from 'vitest';
import { openLogFile } from '../../src/cli/log-file.js';
import { createLogger } from '../../src/cli/logger.js';
import { createProgress } from '../../src/cli/progress.js';
import { registerSecret } from '../../src/common/redaction.js';
import { LOG_LEVELS } from '../../src/config/schema/logging.js';
import { scratchFolder } from '../support/scratch.js';
import { UNRULY } from './sample.js';

function capture(level, format) {
  const lines = [];
  return { lines, log: createLogger({ level, format, write: (line) => lines.push(line) }) };
}

afterEach(() => vi.unstubAllEnvs());

describe('the log', () => {
  test.each(LOG_LEVELS)('at %s holds that level and the graver ones', (level) => {
    const { lines, log } = capture(level, 'Text');
    for (const each of LOG_LEVELS) log[each.toLowerCase()]('something');
    const expected = LOG_LEVELS.slice(0, LOG_LEVELS.indexOf(level) + 1);
    expect(lines.map((line) => line.split(' ')[1])).toEqual(expected);
    expect(LOG_LEVELS.filter((each) => log.isLevelEnabled(each.toLowerCase()))).toEqual(expected);
  });

  test('has readable lines, or JSON with named levels', () => {
    const [text, json] = [capture('INFO', 'Text'), capture('INFO', 'JSON')];
    for (const { log } of [text, json]) log.info({ count: 3, base: 'ou=a b' }, 'Read');
    expect(text.lines[0]).toMatch(/^\d{4}-\S+Z INFO {2}Read count=3 base="ou=a b"\n$/);
    expect(JSON.parse(json.lines[0])).toEqual({
      level: 'info',
      time: expect.any(String),
      msg: 'Read',
      count: 3,
      base: 'ou=a b',
    });
  });

  test.each(['Text', 'JSON'])('in %s, shows no secret and no control character, at any depth', (format) => {
    const secret = 'quo"te\\s3cret';
    registerSecret(secret);
    const { lines, log } = capture('TRACE', format);
    log.trace(
      { err: new Error(secret), deep: [{ body: JSON.stringify({ secret }) }], UNRULY },
      `${secret} ${UNRULY}`,
    );
    expect(lines[0]).toContain('[redacted]');
    expect(lines[0].slice(0, -1)).not.toMatch(/s3cret|[\p{Cc}\u202e]/u);
    if (format === 'JSON') expect(JSON.parse(lines[0]).UNRULY).toBe(UNRULY);
  });
});

test('a log file and its one backup stay within the cap together, across runs, and keep the newest lines', () => {
  const folder = join(scratchFolder(), 'logs');
  const path = join(folder, 'sync.log');
  for (let run = 0; run < 20; run++) {
    const file = openLogFile(path, 1000);
    for (let line = 0; line < 7; line++) {
      file.write(run === 3 ? `${'x'.repeat(5000)}\n` : `run ${run}, line ${line}\n`);
      expect(
        readdirSync(folder).reduce((sum, name) => sum + statSync(join(folder, name)).size, 0),
      ).toBeLessThanOrEqual(1000);
    }
    file.close();
  }
  expect(readdirSync(folder)).toEqual(['sync.log', 'sync.log.1']);
  expect(readFileSync(`${path}.1`, 'utf8') + readFileSync(path, 'utf8')).toMatch(
    /run 16, line 0\n[^]*run 19, line 6\n$/,
  );
});

describe('progress', () => {
  function show(isTTY) {
    vi.stubEnv('TERM', 'xterm');
    const written = [];
    let time = 0;
    const progress = createProgress({ isTTY, write: (text) => written.push(text) }, () => time);
    progress.update('target', 900);
    time = 100;
    progress.update('directory', 1500);
    progress.update('directory', 1501);
    time = 200;
    progress.update('write', 5, 10);
    progress.clear();
    return written;
  }

  test('is redrawn ten times a second on a terminal, and erased at the end', () => {
    expect(show(true)).toEqual([
      '\r\u001b[KReading: 1,500 directory entries, 900 accounts',
      '\r\u001b[KWriting [==========          ] 5 of 10',
      '\r\u001b[K',
    ]);
  });

  test('never goes to a file or a pipe', () => {
    expect(show(false)).toEqual([]);
  });
});
