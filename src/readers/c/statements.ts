import { LIMITS, checkLimit } from '../../base/limits.js';
import { Scope, type Context } from './context.js';
import { declareEnumerators, define } from './declarations.js';
import { branchOn, perform, scalar } from './expressions.js';
import { field, optionalField, parts, refuse, unsupported, type Syntax } from './syntax.js';
import { declaratorsOf, readDeclarator } from './types.js';

const nested = (context: Context): Context => ({ ...context, scope: new Scope(context.scope) });

function ifStatement(context: Context, node: Syntax): void {
  const { code } = context;
  const [consequence, alternative] = [
    field(node, 'consequence'),
    optionalField(node, 'alternative'),
  ];
  const [then, otherwise, join] = [consequence, alternative ?? node, node].map(({ place }) =>
    code.block(place.line),
  );
  branchOn(context, field(node, 'condition'), then, otherwise, then);
  execute(context, consequence);
  code.jump(join, otherwise);
  if (alternative) execute(context, parts(alternative)[0]);
  code.enter(join);
}

/** Loops are tested once before the first iteration and then at the bottom, where the count is. */
function loop(outer: Context, node: Syntax): void {
  const context = nested(outer);
  const { code } = context;
  const [initializer, condition, update] = ['initializer', 'condition', 'update'].map((name) =>
    optionalField(node, name),
  );
  const [body, next, exit] = [0, 1, 2].map(() => code.block(node.place.line));
  const test = (resume: number): void =>
    condition ? branchOn(context, condition, body, exit, resume) : code.jump(body, resume);
  if (initializer?.type === 'declaration') execute(context, initializer);
  else if (initializer) perform(context, initializer);
  if (node.type === 'do_statement') code.enter(body);
  else test(body);
  execute({ ...context, loop: { exit, next } }, field(node, 'body'));
  code.enter(next);
  if (update) perform(context, update);
  test(exit);
}

export function execute(context: Context, node: Syntax): void {
  checkLimit('operations', context.code.size, 5 * LIMITS.nodes, node.place);
  switch (node.type) {
    case 'compound_statement': {
      const inner = nested(context);
      return parts(node).forEach((statement) => execute(inner, statement));
    }
    case 'enum_specifier':
    case 'declaration':
      declareEnumerators(context, node);
      for (const declarator of declaratorsOf(node))
        context.scope.declare(readDeclarator(declarator).name, define(context, node, declarator));
      return;
    case 'expression_statement':
      return parts(node).forEach((expression) => perform(context, expression));
    case 'if_statement':
      return ifStatement(context, node);
    case 'for_statement':
    case 'while_statement':
    case 'do_statement':
      return loop(context, node);
    case 'break_statement':
    case 'continue_statement': {
      const { exit, next } =
        context.loop ?? refuse(node, `${node.children[0].text} is outside any loop`);
      return context.code.jump(node.type === 'break_statement' ? exit : next);
    }
    case 'return_statement':
      return context.leave(node, parts(node).map((value) => scalar(context, value))[0]);
    default:
      return unsupported(node);
  }
}
