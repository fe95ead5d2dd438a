// Turns a .wgsl file into a `Shader` (src/gpu/shader.ts), so that reflection stays out of users' bundles.
import { readdirSync, readFileSync } from 'node:fs';
import { dirname, relative, resolve, sep } from 'node:path';
import { fileURLToPath } from 'node:url';
import { WgslReflect } from 'wgsl_reflect/wgsl_reflect.module.js';
import { compact } from './wgsl-compact.js';

const WORKGROUP_MEMORY_LIMIT = 16384;
const SHADERS = fileURLToPath(new URL('../shaders', import.meta.url));
const TEXTS = ['texts.js', 'stream-texts.js'].map((name) => resolve(SHADERS, name));
/** What only streams need is kept apart, so that it loads with them. The preview shares `state.wgsl`. */
const textsOf = (file) => TEXTS[Number(/^(video.|noise.(?!state))/.test(relative(SHADERS, file)))];

const nameOf = (file) => relative(SHADERS, file).replace(/\W/g, '_');

function expandIncludes(file, seen) {
  if (seen.has(file)) return '';
  seen.add(file);
  return readFileSync(file, 'utf8').replace(/^\/\/ #include "(.+)"\r?$/gm, (_, included) =>
    expandIncludes(resolve(dirname(file), included), seen),
  );
}

function scalarOf(type) {
  if (type.format) return scalarOf(type.format);
  return /^(i32|vec\di)$/.test(type.name) ? 'i32' : /^(u32|vec\du)$/.test(type.name) ? 'u32' : 'f32';
}

/** Reflection does not size workgroup variables, so declare each as a storage variable and measure that. */
function workgroupBytes(source) {
  const measured = source.replaceAll('var<workgroup>', '@group(3) @binding(0) var<storage, read_write>');
  return new WgslReflect(measured).storage.filter((v) => v.group === 3).reduce((sum, v) => sum + v.size, 0);
}

function reflect(file, files) {
  const source = expandIncludes(file, files);
  const reflection = new WgslReflect(source);
  const bytes = workgroupBytes(source);
  if (bytes > WORKGROUP_MEMORY_LIMIT) {
    throw new Error(`${file} needs ${bytes} bytes of workgroup memory; WebGPU guarantees ${WORKGROUP_MEMORY_LIMIT}`);
  }
  const params = reflection.uniforms.find((uniform) => uniform.name === 'params');
  const structArrays = reflection.storage.filter((v) => v.format?.members);
  return {
    ...(structArrays.length > 0 && { strides: Object.fromEntries(structArrays.map((v) => [v.name, v.stride])) }),
    name: relative(SHADERS, file).replaceAll(sep, '/'),
    bindings: Object.fromEntries((reflection.getBindGroups()[0] ?? []).filter(Boolean).map((v) => [v.name, v.binding])),
    paramsSize: params?.size ?? 0,
    params: Object.fromEntries((params?.members ?? []).map((m) => [m.name, [m.offset, scalarOf(m.type)]])),
  };
}

export function wgsl() {
  return {
    name: 'wgsl',
    resolveId: (id) => (TEXTS.includes(id) ? id : null),
    load(id) {
      // The text is gathered into modules. Shaders then share what they include, and it compresses better side by side.
      if (TEXTS.includes(id)) {
        const files = readdirSync(SHADERS, { recursive: true })
          .filter((name) => name.endsWith('.wgsl'))
          .sort()
          .map((name) => resolve(SHADERS, name))
          .filter((file) => textsOf(file) === id);
        for (const file of files) this.addWatchFile(file);
        const code = files.map(
          (file) => `export const ${nameOf(file)} = ${JSON.stringify(compact(readFileSync(file, 'utf8')))};`,
        );
        return { code: code.join('\n'), moduleType: 'js' };
      }
      if (!id.endsWith('.wgsl')) return null;
      const files = new Set();
      const reflection = JSON.stringify(reflect(id, files)).slice(1);
      // WGSL takes its declarations in any order.
      const parts = [...files].map(nameOf);
      const imports = [...files].map((file) => `import { ${nameOf(file)} } from ${JSON.stringify(textsOf(file))};`);
      const code = `${imports.join('')} export default {code:${parts.join('+')},${reflection};`;
      return { code, moduleType: 'js' };
    },
  };
}
