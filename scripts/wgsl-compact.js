// Makes WGSL small for users' bundles.

const LETTERS = [...'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ'];
const FUNCTION = /^fn [^]*?^}/gm;
const DECLARED = /(?<=\b(?:let|var) )\w+|\b(?!default:)[a-z]\w*(?=:)/g;
/** A name that is not a member, a call, an attribute or a built-in value. */
const VARIABLE = /(?<![.@]|@builtin\()\b[a-z]\w*\b(?!\()/g;

/** Gives a function's parameters and variables single letters. None may hide a module's name that it also uses. */
function shortenLocals(code) {
  const taken = new Set(code.match(/(?<!\.)\b\w\b/g));
  const free = LETTERS.filter((letter) => !taken.has(letter));
  const locals = [...new Set(code.match(DECLARED))].filter((name) => name.length > 1);
  return code.replace(VARIABLE, (name) => free[locals.indexOf(name)] ?? name);
}

/** Drops comments and spacing, but keeps `// #unroll`, shortened to `#`, and names at module scope, for the specialiser. */
export function compact(source) {
  return source
    .replaceAll('// #unroll', '#')
    .replace(/\/\/.*/g, '')
    .replace(FUNCTION, shortenLocals)
    .replace(/\s+/g, ' ')
    .replace(/ ?([#{}(),;:=*/%+|&![\]<]) ?/g, '$1')
    .replace(/(?<=[\w)\]]) ?- (?=[\w(])/g, '-')
    .replace(/ ?> (?!=)| >/g, '>')
    .replace(/,(?=[)}])/g, '')
    .trim();
}
