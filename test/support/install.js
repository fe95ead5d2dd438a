import { execFileSync } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

export const manifest = JSON.parse(readFileSync('package.json'));

/** Puts the tarball in `path('app')`, without the optional Dawn. Its dependencies are linked, to stay off the network. */
export function installPackage(path) {
  const installed = path('app/node_modules/webgpu-denoise');
  mkdirSync(installed, { recursive: true });
  mkdirSync(path('source'));
  // Packed from a copy with no scripts, since a rebuild would pull dist/ from under the other tests.
  writeFileSync(path('source/package.json'), JSON.stringify({ ...manifest, scripts: {} }));
  execFileSync('cp', ['-R', 'dist', path('source')]);
  const tarball = execFileSync('npm', ['pack', '--silent'], { cwd: path('source'), encoding: 'utf8' }).trim();
  execFileSync('tar', ['-xzf', path('source', tarball), '-C', installed, '--strip-components=1']);
  for (const name of Object.keys({ ...manifest.dependencies, ...manifest.optionalDependencies })) {
    mkdirSync(dirname(path('app/node_modules', name)), { recursive: true });
    symlinkSync(resolve('node_modules', name), path('app/node_modules', name));
  }
}
