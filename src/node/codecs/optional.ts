import { DenoiseError, messageOf } from '../../errors.js';

/** A package that users add if they need it. It is named through a variable, so that bundlers do not insist on it. */
export async function importOptional<Module>(name: string, purpose: string, entry = ''): Promise<Module> {
  const specifier = name + entry;
  try {
    return (await import(/* @vite-ignore */ /* webpackIgnore: true */ specifier)) as Module;
  } catch (cause) {
    const missing = (cause as NodeJS.ErrnoException).code === 'ERR_MODULE_NOT_FOUND';
    const problem = missing ? `. Add it with: npm install ${name}` : `, which did not load: ${messageOf(cause)}`;
    throw new DenoiseError('unsupported', `${purpose} needs the ${name} package${problem}`, { cause });
  }
}
