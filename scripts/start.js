// `npm start [-- FILE]`: installs, builds, and runs the example on a file or on the built-in sample.
import { installAndBuild } from './setup.js';

installAndBuild();
// npm runs scripts in the project's folder, but a path is meant from where it was typed.
process.chdir(process.env.INIT_CWD ?? '.');
await import('../examples/quick-start.js');
