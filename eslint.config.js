import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** Folders of src/, from the bottom up. Each may import only from those before it. */
const LAYERS = [
  'raster',
  'math',
  'gpu',
  'graph',
  'patches',
  'wavelets',
  'noise',
  'metrics',
  'methods',
  'engine',
  'video',
  'learned',
  'stats',
  'node',
];

const layering = LAYERS.slice(0, -1).map((layer, at) => ({
  files: [`src/${layer}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      {
        patterns: [
          {
            regex: `^(\\.\\./)+(${LAYERS.slice(at + 1).join('|')})/`,
            message: `${layer}/ may import only from the layers below it.`,
          },
          { regex: '^node:', message: 'Node-only code belongs in src/node/.' },
        ],
      },
    ],
  },
}));

export default typescript.config(
  { ignores: ['**/dist/', 'out/'] },
  js.configs.recommended,
  { languageOptions: { globals: { ...globals.node, ...globals.browser } }, rules: { eqeqeq: 'error' } },
  {
    files: ['**/*.ts'],
    extends: [typescript.configs.recommended],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
    },
  },
  layering,
);
