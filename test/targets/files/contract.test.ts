import { scratchFolder } from '../../support/scratch.js';
import { describeTargetContract } from '../contract.js';

describeTargetContract('files', () => ({ target: { files: { path: scratchFolder() } } }));
