// What users may rely on. A release must keep every line of the two reports, so review any change that is not an
// addition. `npm test -- api -u` rewrites them.
import { expect, test } from 'vitest';
import { createCommand } from '../../src/cli/flags.js';
import { METHODS } from '../../src/cli/methods.js';
import { SUBCOMMANDS } from '../../src/cli/subcommands.js';
import { kebabCase } from '../../src/names.js';
import { describeCommand } from '../../src/cli/arguments.js';
import {
  declarationOf,
  EXPORTS,
  hasExample,
  isDocumented,
  isValue,
  mentioned,
  propertiesOf,
} from '../../scripts/surface.js';

const section = (title, lines) => `// ${title}\n\n${lines.join('\n')}\n`;
const declarations = (symbols) => symbols.toSorted((a, b) => (a.name < b.name ? -1 : 1)).map(declarationOf);

test('the public types are as reported', async () => {
  const sections = EXPORTS.map(([name, symbols]) => section(`webgpu-denoise${name.slice(1)}`, declarations(symbols)));
  sections.push(section('Mentioned above, and not exported', declarations(mentioned())));
  await expect(sections.join('\n')).toMatchFileSnapshot('../../api/types.txt');
});

test('the flags are as reported', async () => {
  const usage = ({ options, registeredArguments }) => [
    ...registeredArguments.map((each) => `<${each.name()}${each.variadic ? '...' : ''}>`),
    ...options.map(({ flags, mandatory, description }) =>
      [flags, mandatory && 'required', description.split(': ')[1]].filter(Boolean).join(': '),
    ),
  ];
  const sections = [section('webgpu-denoise', usage(describeCommand('')))];
  for (const [name, { rules }] of Object.entries(METHODS)) {
    const flags = Object.entries(rules).map(([option, { expected }]) => `--${kebabCase(option)}: ${expected}`);
    sections.push(section(`webgpu-denoise --method ${name}`, flags));
  }
  for (const [name, { run }] of Object.entries(SUBCOMMANDS)) {
    const command = createCommand(name, '');
    const stop = () => {
      throw new Error('It has described itself.');
    };
    await expect(run(command, stop)).rejects.toThrow('described');
    sections.push(section(`webgpu-denoise ${name}`, usage(command)));
  }
  await expect(sections.join('\n')).toMatchFileSnapshot('../../api/flags.txt');
});

test('every export and option is documented, and every function has an example', () => {
  const symbols = EXPORTS.flatMap(([, each]) => each);
  const options = symbols.filter(({ name }) => name.endsWith('Options')).flatMap(propertiesOf);
  expect(options.length).toBeGreaterThan(100);
  expect([...symbols, ...options].filter((each) => !isDocumented(each)).map(({ name }) => name)).toEqual([]);
  expect(symbols.filter((each) => isValue(each) && !hasExample(each)).map(({ name }) => name)).toEqual([]);
});
