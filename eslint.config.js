const js = require('@eslint/js');
const { defineConfig } = require('eslint/config');
const vue = require('eslint-plugin-vue');
const globals = require('globals');
const typescript = require('typescript-eslint');

module.exports = defineConfig(
  { ignores: ['dist', '.station', '.cache'] },
  js.configs.recommended,
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs', globals: globals.node } },
  { files: ['test/**/*.js'], languageOptions: { globals: globals.mocha } },
  {
    // Functions in these files are also sent to the browser to run there.
    files: ['test/system/*.js', 'test/support/editor.js', 'test/support/operator.js', 'bench/cases/screens.js'],
    languageOptions: { globals: { ...globals.browser, RED: 'readonly' } },
  },
  {
    files: ['**/*.ts', '**/*.vue'],
    extends: [typescript.configs.recommended],
    languageOptions: { parserOptions: { projectService: true, extraFileExtensions: ['.vue'] } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
    },
  },
  {
    files: ['**/*.vue'],
    extends: [vue.configs['flat/essential']],
    languageOptions: { globals: globals.browser, parserOptions: { parser: typescript.parser } },
    // What users type stays text, and every word comes from the table.
    rules: { 'vue/no-v-html': 'error', 'vue/no-bare-strings-in-template': 'error' },
  },
);
