import { spawn } from 'node:child_process';
import { once } from 'node:events';

// Either would add the machine's own start-up cost to every Node process, the empty one included.
export const ENVIRONMENT = { ...process.env, NODE_OPTIONS: undefined, NODE_EXTRA_CA_CERTS: undefined };

/** Runs a whole process with its output discarded. GNU time reports its peak memory. */
export async function measure(command, args, env = {}) {
  const start = performance.now();
  const child = spawn('/usr/bin/time', ['-f', '%M %U %S', command, ...args], {
    env: { ...ENVIRONMENT, ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  let stderr = '';
  child.stderr.on('data', (text) => (stderr += text));
  const [code] = await once(child, 'close');
  if (code !== 0) throw new Error(`${command} ${args.join(' ')} exited with ${code}:\n${stderr}`);
  const [kib, user, system] = stderr.trim().split('\n').at(-1).split(' ').map(Number);
  return { seconds: (performance.now() - start) / 1000, cpuSeconds: user + system, mib: kib / 1024 };
}

/** Takes turns between the subjects, so that a noisy moment hits each alike. Median time, and peak memory. */
export async function compare(runs, ...subjects) {
  const samples = subjects.map(() => []);
  for (let run = 0; run < runs; run++) {
    for (const [index, subject] of subjects.entries()) samples[index].push(await subject());
  }
  return samples.map((results) => ({
    ...results.sort((a, b) => a.seconds - b.seconds)[runs >> 1],
    mib: Math.max(...results.map(({ mib }) => mib)),
  }));
}
