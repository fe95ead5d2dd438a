// npm runs this after installing here, and when another project installs this folder, which may then be a bare clone.
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { install, root, run } from './setup.js';

if (!existsSync(join(root, 'node_modules/vite'))) install();
run(process.execPath, ['scripts/build.js']);
