import type { Kernel } from '../../kernel/kernel.js';
import { describeKernel, type Written } from './describe.js';

/** DOT has no escape for a backslash at the end of a string, so backslashes become slashes. */
const quoted = (text: string | number): string =>
  `"${String(text).replaceAll('\\', '/').replaceAll('"', '\\"')}"`;

function list(attributes: Written): string {
  const given = Object.entries(attributes).map(([key, value]) => `${key}=${quoted(value)}`);
  return `[${given.join(', ')}]`;
}

/** The kernel in our own DOT dialect, which reads back as the same kernel and which Graphviz draws. */
export function writeDot(kernel: Kernel): string {
  const { nodes, edges } = describeKernel(kernel);
  return [
    `digraph ${quoted(kernel.name)} {`,
    ...nodes.map(({ id, attributes }) => `  ${quoted(id)} ${list(attributes)};`),
    ...edges.map(
      ({ source, target, attributes }) =>
        `  ${quoted(source)} -> ${quoted(target)} ${list(attributes)};`,
    ),
    '}',
    '',
  ].join('\n');
}
