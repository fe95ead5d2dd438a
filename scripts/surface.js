// The package's public types, as the compiler sees them.
import { readFileSync } from 'node:fs';
import ts from 'typescript';

const entries = Object.entries(JSON.parse(readFileSync('package.json')).exports).filter(([, { types }]) => types);
const program = ts.createProgram(
  entries.map(([, { types }]) => types),
  { module: ts.ModuleKind.NodeNext, noLib: true, types: [] },
);
const checker = program.getTypeChecker();
const printer = ts.createPrinter({ removeComments: true });
const resolved = (symbol) => (symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol);

/** Each entry point's name and exports. */
export const EXPORTS = entries.map(([name, { types }]) => [
  name,
  checker.getExportsOfModule(checker.getSymbolAtLocation(program.getSourceFile(types))).map(resolved),
]);

export const isDocumented = (symbol) => symbol.getDocumentationComment(checker).length > 0;
export const hasExample = (symbol) => symbol.getJsDocTags().some(({ name }) => name === 'example');
export const isValue = (symbol) => Boolean(symbol.flags & ts.SymbolFlags.Value);
export const propertiesOf = (symbol) => checker.getDeclaredTypeOfSymbol(symbol).getProperties();

export function declarationOf({ declarations }) {
  const whole = (node) => (ts.isVariableDeclaration(node) ? node.parent.parent : node);
  return declarations
    .map((node) => printer.printNode(ts.EmitHint.Unspecified, whole(node), node.getSourceFile()))
    .map((text) => text.replace(/^(export )?(declare )?/, ''))
    .join('\n');
}

/** The package's own declarations that the exports mention without exporting. A change to one can break users too. */
export function mentioned() {
  const exported = EXPORTS.flatMap(([, symbols]) => symbols);
  const found = new Set(exported);
  const visit = (node) => {
    const named = ts.isIdentifier(node) && checker.getSymbolAtLocation(node);
    const [declaration] = (named && resolved(named).declarations) || [];
    const isTopLevel =
      declaration && (ts.isSourceFile(declaration.parent ?? node) || ts.isVariableDeclaration(declaration));
    if (isTopLevel && declaration.getSourceFile().fileName.includes('dist/types/')) found.add(resolved(named));
    ts.forEachChild(node, visit);
  };
  for (const symbol of found) symbol.declarations.forEach(visit);
  return [...found].filter((symbol) => !exported.includes(symbol));
}

/** What the API reference says of a symbol. Its declaration keeps its members' comments. */
export function referenceOf(symbol) {
  return {
    summary: ts.displayPartsToString(symbol.getDocumentationComment(checker)),
    declaration: symbol.declarations.map((node) => node.getText().replace(/^(export )?(declare )?/, '')).join('\n'),
    examples: symbol
      .getJsDocTags()
      .flatMap(({ name, text }) => (name === 'example' ? ts.displayPartsToString(text) : [])),
  };
}
