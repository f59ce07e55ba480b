// V8 trades memory for speed more freely than a pod's limit allows. docs/performance.md has the result.
import { setFlagsFromString } from 'node:v8';
import { runInNewContext } from 'node:vm';
import type { Phase } from '../run/conduct.js';

const MANY_CHANGES = 5000;

/** Flags are set no sooner than needed: after any change, Node compiles its own modules without their cache. */
export function tuneMemory(phase: Phase): void {
  if (phase.name === 'Read') {
    // Optimising undici's WebAssembly parser takes more memory and time than it saves.
    setFlagsFromString('--no-wasm-dynamic-tiering --no-wasm-tier-up');
  } else if (phase.name === 'Plan') {
    // What was read stays, so collecting it often would be in vain. From here on, most is garbage.
    setFlagsFromString('--heap-growing-percent=15');
  } else if (phase.changes >= MANY_CHANGES) {
    // The writes can have the room that both sides took.
    setFlagsFromString('--expose-gc');
    runInNewContext('globalThis.gc?.()');
  }
}
