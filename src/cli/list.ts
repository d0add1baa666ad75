import { Argument, type Command } from 'commander';
import { table } from '../base/wording.js';
import { print, printJson } from './output.js';

const MAIN_TOPICS = ['kernels', 'fabrics', 'schedulers', 'solvers'] as const;
const TOPICS = [...MAIN_TOPICS, 'techniques', 'tables', 'operations'] as const;

async function run(
  topic: (typeof TOPICS)[number] | undefined,
  { json }: { json?: boolean },
): Promise<void> {
  const { CATALOG } = await import('../workbench/catalog.js');
  const topics = topic ? [topic] : MAIN_TOPICS;
  const lists = await Promise.all(topics.map((each) => CATALOG[each]()));
  if (json)
    return printJson(
      topic ? lists[0] : Object.fromEntries(topics.map((each, index) => [each, lists[index]])),
    );
  lists.forEach((entries, index) => {
    const lines = table(entries.map(({ name, kind, summary }) => [name, kind, summary]));
    print(...(topic ? lines : [`${topics[index]}:`, ...lines.map((line) => `  ${line}`)]));
  });
}

export function addListCommand(program: Command): void {
  program
    .command('list')
    .description('show what is bundled')
    .addArgument(new Argument('[topic]', 'without one, the first four').choices(TOPICS))
    .option('--json', 'print one JSON document')
    .action(run);
}
