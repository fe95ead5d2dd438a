import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = [
  'README.md',
  ...readdirSync('docs').flatMap((name) => (name.endsWith('.md') ? `docs/${name}` : [])),
];

/** The fenced blocks in one language, from every page. */
export function samplesIn(language) {
  const fence = new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\``, 'gms');
  return PAGES.flatMap((page) =>
    [...readFileSync(page, 'utf8').matchAll(fence)].map(([, code], at) => ({
      name: `${page}, sample ${at + 1}`,
      code,
    })),
  );
}

export const needsBrowser = ({ code }) => /putImageData|denoiseFile|navigator|new Worker/.test(code);

/** The body of an async function of `modules` and `scope`. What a sample does not define, it finds in the scope. */
export function bodyOf(code) {
  const imports = /^import (\{.*?\}) from ('.*?');/gm;
  return `with (scope) { ${code.replace(imports, 'const $1 = modules[$2];')} }`;
}
