// `npm run demo` serves the demo and the docs, and `npm run demo:build` writes them to examples/dist.
import { installAndBuild, run } from './setup.js';

// The API reference is made from the built types.
installAndBuild();
const [command, flags] =
  process.argv[2] === 'build' ? ['build', process.argv.slice(3)] : ['serve', process.argv.slice(2)];
run(process.execPath, ['node_modules/vite/bin/vite.js', command, 'examples', ...flags]);
