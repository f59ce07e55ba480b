#!/usr/bin/env node
import { main } from './kubectl-program.js';

await main(process.argv.slice(2));
