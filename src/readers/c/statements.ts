import { LIMITS, checkLimit } from '../../base/limits.js';
import { obtain } from '../../base/lists.js';
import { binary, convert, promoted } from './arithmetic.js';
import { branchOn } from './conditions.js';
import { asInteger, countBranch, evaluate, type Context } from './context.js';
import { define } from './declarations.js';
import { definesAddressed } from './globals.js';
import { refuse, type Label, type Statement, type StatementOf } from './parser/syntax.js';
import { resolve } from './resolve.js';

function ifStatement(context: Context, node: StatementOf<'if'>): void {
  const { code } = context;
  const { test, consequence, alternative } = node;
  const [then, otherwise, join] = [consequence, alternative ?? node, node].map(({ place }) =>
    code.block(place.line),
  );
  branchOn(context, test, then, otherwise, then);
  execute(context, consequence);
  code.jump(join, otherwise);
  if (alternative) execute(context, alternative);
  code.enter(join);
}

/** Loops are tested once before the first iteration and then at the bottom, where the count is. */
function loop(context: Context, node: StatementOf<'loop'>): void {
  const { code } = context;
  const [body, next, exit] = [0, 1, 2].map(() => code.block(node.place.line));
  const test = (resume: number): void =>
    node.test ? branchOn(context, node.test, body, exit, resume) : code.jump(body, resume);
  if (node.start) execute(context, node.start);
  if (node.testsFirst) test(body);
  else code.enter(body);
  execute({ ...context, exit, next }, node.body);
  code.enter(next);
  if (node.update) context.perform(context, node.update);
  test(exit);
}

function targetOf({ code, labels }: Context, label: Label): { block: number; entered?: boolean } {
  return obtain(labels, label, () => ({ block: code.block(label.place.line) }));
}

/** The cases are tested one after another. */
function switchStatement(context: Context, node: StatementOf<'switch'>): void {
  const { code } = context;
  const subject = asInteger(evaluate(context, node.value), node.value);
  const [exit, seen] = [code.block(node.place.line), new Set<string>()];
  for (const label of node.cases) {
    context.labels.delete(label);
    const ends = label.values.map((each) =>
      convert(code, asInteger(evaluate(context, each), each), promoted(subject.type)),
    );
    const key = ends
      .map(({ value }) =>
        'constant' in value ? value.constant : refuse(label, 'expected a constant'),
      )
      .join();
    if (seen.has(key)) refuse(label, 'this switch has the same case twice');
    seen.add(key);
    if (ends.length === 0) continue;
    const { value: condition } = ends
      .map((end, index) =>
        binary(code, label, ends.length === 1 ? '==' : ['>=', '<='][index], subject, end),
      )
      .reduce((one, other) => binary(code, label, '&', one, other));
    const [whenTrue, whenFalse] = [targetOf(context, label).block, code.block(label.place.line)];
    countBranch(context, label);
    code.end({ kind: 'branch', condition, whenTrue, whenFalse }, whenFalse);
  }
  const fallback = node.cases.find(({ values }) => values.length === 0);
  code.jump(fallback ? targetOf(context, fallback).block : exit);
  execute({ ...context, exit }, node.body);
  code.enter(exit);
}

function label(context: Context, node: StatementOf<'label' | 'goto'>): void {
  // A block of its own would give its line to the loop that it begins the body of.
  if (node.label.idle) return;
  const target = targetOf(context, node.label);
  if (node.kind === 'goto') return context.code.jump(target.block);
  if (target.entered) refuse(node, 'a label inside the test of a loop is not supported');
  target.entered = true;
  context.code.enter(target.block);
}

function run(context: Context, node: Statement): void {
  switch (node.kind) {
    case 'block':
      return node.statements.forEach((statement) => execute(context, statement));
    case 'declaration':
      for (const declared of node.declared)
        if (declared.kind === 'typedef')
          context.round.types.set(declared, resolve(context, declared.type, declared));
        else if (declared.storage === 'automatic' && !definesAddressed(context, declared))
          define(context, declared);
      return;
    case 'expression':
      return void context.perform(context, node.expression);
    case 'if':
      return ifStatement(context, node);
    case 'loop':
      return loop(context, node);
    case 'switch':
      return switchStatement(context, node);
    case 'label':
    case 'goto':
      return label(context, node);
    case 'break':
    case 'continue': {
      const target = node.kind === 'break' ? context.exit : context.next;
      return context.code.jump(target ?? refuse(node, `${node.kind} is outside any loop`));
    }
    case 'return':
      return context.leave(node, node.value && context.perform(context, node.value));
  }
}

export function execute(context: Context, node: Statement): void {
  checkLimit('operations', context.code.size, 5 * LIMITS.nodes, node.place);
  const outer = context.code.line;
  context.code.line = node.place.line;
  context.round.step(node, () => run(context, node));
  context.code.line = outer;
}
