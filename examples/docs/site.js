// The manual as web pages: each file of docs/, the README as their index, and a reference made from the package's types.
import { readdirSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { Marked } from 'marked';

const read = (path) => readFileSync(fileURLToPath(new URL(`../../${path}`, import.meta.url)));
const namesIn = (folder) => readdirSync(fileURLToPath(new URL(`../../${folder}`, import.meta.url)));

const slugOf = (text) =>
  text
    .toLowerCase()
    .replace(/[^\w -]/g, '')
    .replaceAll(' ', '-');
const addressOf = (link) =>
  /^[a-z]+:/.test(link)
    ? link
    : link
        .replace(/^(docs|\.\.)\//, '')
        .replace(/^README\.md/, 'index.md')
        .replace(/\.md(#|$)/, '.html$1');

const markdown = new Marked({
  walkTokens(token) {
    if (token.href) token.href = addressOf(token.href);
  },
  renderer: {
    heading({ tokens, text, depth }) {
      return `<h${depth} id="${slugOf(text)}">${this.parser.parseInline(tokens)}</h${depth}>`;
    },
  },
});

async function apiReference() {
  const { EXPORTS, isValue, referenceOf } = await import('../../scripts/surface.js');
  const sections = EXPORTS.flatMap(([entry, symbols]) => [
    `## webgpu-denoise${entry.slice(1)}`,
    symbols.map(({ name }) => `[${name}](#${slugOf(name)})`).join(', '),
    ...symbols
      .toSorted((a, b) => isValue(b) - isValue(a))
      .flatMap((symbol) => {
        const { summary, declaration, examples } = referenceOf(symbol);
        return [
          `### ${symbol.name}`,
          summary,
          ...[declaration, ...examples].map((code) => `\`\`\`ts\n${code}\n\`\`\``),
        ];
      }),
  ]);
  return ['# API reference', ...sections].join('\n\n');
}

async function filesOf(navigation) {
  const index = `${read('README.md')}`;
  // The README's table of pages gives their order.
  const rank = (name) => index.lastIndexOf(`(docs/${name})`) + 1 || Infinity;
  const pages = {
    index,
    ...Object.fromEntries(
      namesIn('docs')
        .sort((a, b) => rank(a) - rank(b))
        .flatMap((name) => (name.endsWith('.md') ? [[name.slice(0, -3), `${read(`docs/${name}`)}`]] : [])),
    ),
    api: await apiReference(),
    CREDITS: `${read('CREDITS.md')}`,
  };
  const titleOf = (name) => markdown.parseInline(/^# (.*)/.exec(pages[name])[1]);
  const pageOf = (name) => {
    const links = Object.keys(pages).map(
      (each) => `<a href="${each}.html"${each === name ? ' aria-current="page"' : ''}>${titleOf(each)}</a>`,
    );
    return `<!doctype html><html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
      <title>${titleOf(name)}</title><link rel="icon" href="data:,"><link rel="stylesheet" href="style.css"><header>${navigation}</header>
      <main class="manual"><article>${markdown.parse(pages[name])}</article><nav aria-label="Manual">${links.join('')}</nav></main></html>`;
  };
  return {
    ...Object.fromEntries(Object.keys(pages).map((name) => [`${name}.html`, pageOf(name)])),
    ...Object.fromEntries(
      namesIn('docs').flatMap((name) => (/\.(jpg|png)$/.test(name) ? [[name, read(`docs/${name}`)]] : [])),
    ),
    'style.css': `${read('examples/shared/style.css')}${read('examples/docs/style.css')}`,
  };
}

const TYPES = { html: 'text/html', css: 'text/css', jpg: 'image/jpeg', png: 'image/png' };

/** A Vite plugin that serves or writes the pages under docs/. `navigation` is the site's header, as seen from there. */
export function manual(navigation) {
  return {
    name: 'manual',
    async generateBundle() {
      for (const [name, source] of Object.entries(await filesOf(navigation)))
        this.emitFile({ type: 'asset', fileName: `docs/${name}`, source });
    },
    configureServer({ middlewares }) {
      middlewares.use('/docs', async (request, response, next) => {
        const [files, name] = [await filesOf(navigation), request.url.slice(1) || 'index.html'];
        if (!Object.hasOwn(files, name)) return next();
        response.setHeader('Content-Type', TYPES[name.split('.').at(-1)]).end(files[name]);
      });
    },
  };
}
