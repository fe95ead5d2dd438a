// `npm start [-- FILE]`: installs, builds, and runs the example on a file or on the built-in sample.
import { installAndBuild } from './setup.js';

installAndBuild();
// Dawn prints its notes when it first lists the adapters.
const { withoutDriverNotes } = await import('../dist/cli/driver-notes.js');
const { requestAdapter } = await import('../dist/node/platform.js');
await withoutDriverNotes(() => requestAdapter({}).catch(() => null));
// npm runs scripts in the project's folder, but a path is meant from where it was typed.
process.chdir(process.env.INIT_CWD ?? '.');
await import('../examples/quick-start.js');
