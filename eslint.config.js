import js from '@eslint/js';
import globals from 'globals';
import typescript from 'typescript-eslint';

/** A layer may import only the layers before it. */
const LAYERS = [
  'src/base',
  'src/kernel',
  'src/machines',
  'src/compiler',
  'src/readers',
  'src/problem',
  'src/solvers',
  'formulations',
  'src/schedulers',
  'src/render',
  'src/registry',
  'src/workbench',
  'src/pipelines',
  'src/experiments',
  'src/web',
  'src/cli',
];

const importDirections = LAYERS.slice(0, -1).map((layer, index) => {
  const later = LAYERS.slice(index + 1).map((folder) => folder.split('/').at(-1));
  const regex = `^(\\.\\.\\u002F)+(src\\u002F)?(${later.join('|')})\\u002F`;
  const message = `${layer} may import only the layers before it; see docs/architecture.md.`;
  return {
    files: [`${layer}/**/*.ts`],
    rules: {
      'no-restricted-imports': ['error', { patterns: [{ regex, message }] }],
      'no-restricted-syntax': [
        'error',
        { selector: `ImportExpression[source.value=/${regex}/]`, message },
      ],
    },
  };
});

export default typescript.config(
  { ignores: ['dist/', 'out/', 'test/fixtures/'] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ['src/**/*.ts', 'formulations/**/*.ts'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      eqeqeq: 'error',
    },
  },
  importDirections,
);
