// Lowers one function of a file, with the functions that it calls inlined.
import { LIMITS, checkLimit } from '../../base/limits.js';
import { counted } from '../../base/wording.js';
import type { Fixed } from '../../kernel/kernel.js';
import { Assembler } from '../../compiler/assembler.js';
import { ZERO, uniqueNames, variable } from '../../kernel/program/operands.js';
import type { Parameter, Program } from '../../kernel/program/program.js';
import { convert, storedAs, type Scalar } from './arithmetic.js';
import { Scope, type Context, type Value } from './context.js';
import { declareEnumerators, define, newVariable } from './declarations.js';
import { write } from './locations.js';
import { execute } from './statements.js';
import { field, parts, refuse, type Syntax } from './syntax.js';
import {
  baseType,
  declaratorsOf,
  declaredName,
  parametersOf,
  readDeclarator,
  scalarType,
} from './types.js';

export function functionsOf(file: Syntax): Map<string, Syntax> {
  const functions = new Map<string, Syntax>();
  for (const node of parts(file).filter(({ type }) => type === 'function_definition')) {
    const name = declaredName(field(node, 'declarator'));
    if (functions.has(name)) refuse(node, `${name} is defined twice`);
    functions.set(name, node);
  }
  return functions;
}

/** Runs a function's body. Each `return` hands its converted value to `leave`. */
function runBody(context: Context, definition: Syntax, leave: (value?: Fixed) => void): void {
  const type = baseType(definition);
  const checked = (statement: Syntax, value?: Scalar): void => {
    if ((type === 'void') !== !value)
      refuse(statement, `this function must return ${value ? 'no' : 'a'} value`);
    leave(value && type !== 'void' ? convert(context.code, value, type) : undefined);
  };
  execute({ ...context, leave: checked, loop: undefined }, field(definition, 'body'));
  leave(type === 'void' ? undefined : ZERO);
}

function inline(
  file: Context,
  active: string[],
  call: Syntax,
  given: readonly Value[],
): Scalar | undefined {
  const { code } = file;
  const name = field(call, 'function').text;
  const definition = file.functions.get(name)!;
  const [parameters, type] = [parametersOf(definition), baseType(definition)];
  if (active.includes(name)) refuse(call, `recursion is not supported: ${name} calls itself`);
  if (given.length !== parameters.length)
    refuse(call, `${name} takes ${counted(parameters.length, 'argument')}, not ${given.length}`);
  checkLimit('nested calls', active.length, LIMITS.nesting / 10, call.place);
  const context = { ...file, scope: new Scope(file.scope) };
  parameters.forEach((parameter, index) => {
    const declarator = readDeclarator(field(parameter, 'declarator'));
    const location = newVariable(context, scalarType(parameter), declarator);
    write(context, context.scope.declare(declarator.name, location), given[index], call);
  });
  const [result, after] = [code.temporary(), code.block(call.place.line)];
  active.push(name);
  runBody(context, definition, (value) => {
    if (value) code.assign(result, value);
    code.jump(after);
  });
  active.pop();
  code.enter(after);
  return type === 'void' ? undefined : { type, value: variable(result) };
}

export function lowerFunction(root: Syntax, name: string): Program {
  const functions = functionsOf(root);
  const definition = functions.get(name)!;
  const [code, active] = [new Assembler(definition.place.line), [name]];
  const file: Context = {
    code,
    functions,
    scope: new Scope(),
    tally: { branches: 0 },
    fresh: uniqueNames('.'),
    inline: (call, given) => inline(file, active, call, given),
    leave: (statement) => refuse(statement, 'return is outside any function'),
  };
  // Parameters keep their names, which the inputs use, whatever else is called the same.
  const names = parametersOf(definition).map((each) => declaredName(field(each, 'declarator')));
  const global = {
    ...file,
    fresh: (stem: string) => file.fresh(names.includes(stem) ? `${stem}.global` : stem),
  };
  for (const node of parts(root).filter(({ type }) => type !== 'function_definition')) {
    declareEnumerators(file, node);
    for (const declarator of node.type === 'declaration' ? declaratorsOf(node) : [])
      file.scope.pending.set(declaredName(declarator), () =>
        define(global, node, declarator, true),
      );
  }

  const context = { ...file, scope: new Scope(file.scope) };
  const parameters: Parameter[] = [];
  for (const parameter of parametersOf(definition)) {
    const [type, declarator] = [
      scalarType(parameter),
      readDeclarator(field(parameter, 'declarator')),
    ];
    const location = context.scope.declare(declarator.name, newVariable(context, type, declarator));
    const described = { name: declarator.name.text, type: storedAs(type) };
    if (location.kind !== 'pointer') parameters.push(described);
    else {
      code.arrays.push({
        ...described,
        kind: 'parameter',
        ...(declarator.restrict && { restrict: true }),
      });
      location.array = described.name;
      code.assign(location.variable, ZERO);
    }
  }
  runBody(context, definition, (value) => code.end({ kind: 'return', ...(value && { value }) }));
  const returns = baseType(definition);
  return {
    name,
    parameters,
    arrays: code.arrays,
    ...(returns !== 'void' && { returns: storedAs(returns) }),
    blocks: code.finish(),
  };
}
