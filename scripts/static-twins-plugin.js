// Before version 8, Vite by default refuses to build a worker that has any import(). So each module that loads a part
// on demand gets a twin that imports it outright, and package.json's `browser` field sends those versions to the twins.
// No export condition tells them from other bundlers, but they alone match a key spelt "././name.js.js" with name.js.

/** The command is never bundled, and the larger networks are too large to put in a page that may not call them. */
const STAYS_ON_DEMAND = /^(cli\/|network\/shipped\.js|methods\/cnn\/index\.js)/;
const DYNAMIC_IMPORT = /\bimport\(("\.[^"]*")\)/g;

/** @param browser package.json's `browser` field. The build fails if that is not the list of the twins. */
export function staticTwins(browser) {
  return {
    name: 'static-twins',
    generateBundle(_, bundle) {
      const twins = {};
      for (const { fileName, code } of Object.values(bundle)) {
        if (!code || STAYS_ON_DEMAND.test(fileName)) continue;
        const imports = [];
        const body = code.replace(DYNAMIC_IMPORT, (_, path) => {
          const name = `$part${imports.length}`;
          imports.push(`import * as ${name} from ${path};\n`);
          return `Promise.resolve(${name})`;
        });
        if (imports.length === 0) continue;
        const twin = fileName.replace(/\.js$/, '.static.js');
        this.emitFile({ type: 'asset', fileName: twin, source: imports.join('') + body });
        twins[`././dist/${fileName}.js`] = `./dist/${twin}`;
      }
      const list = (map) => JSON.stringify(map, Object.keys(map).sort(), 2);
      if (list(twins) !== list(browser)) this.error(`Set "browser" in package.json to ${list(twins)}`);
    },
  };
}
