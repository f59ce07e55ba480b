import { describeTargetContract } from '../contract.js';
import { startGoogle } from './fake/google.js';

describeTargetContract('Google Workspace (a fake)', async () => ({
  target: { google: (await startGoogle()).settings },
}));
