// Calls: those of the file's own functions are inlined, and the rest go to the library.
import { didYouMean } from '../../base/errors.js';
import { LIMITS, checkLimit } from '../../base/limits.js';
import { counted } from '../../base/wording.js';
import { ZERO } from '../../kernel/program/operands.js';
import { int } from './arithmetic.js';
import { evaluate, typeOf, type Context, type Value } from './context.js';
import { objectFor, referredTo } from './declarations.js';
import { LIBRARY_NAMES, libraryFunction } from './library/index.js';
import { sourceDefinition } from './library/in-c.js';
import { read, write } from './locations.js';
import { refuse, type ExpressionOf, type Located } from './parser/syntax.js';
import type { Definition } from './parser/unit.js';
import { parameterType, referent, resolve } from './resolve.js';
import { alike, type Type } from './types.js';

type Call = ExpressionOf<'call'>;

/**
 * Runs the body of the last function entered. `leave` gets what each `return` gives, or a zero
 * where a scalar is due and none is given.
 */
export function runBody(context: Context, returns: Type, leave: Context['leave']): void {
  const definition = context.active.at(-1)!;
  const checked = (at: Located, value?: Value): void => {
    if (value && returns.kind === 'void') refuse(at, 'this function must return no value');
    leave(at, value ?? (returns.kind === 'scalar' ? int(ZERO) : undefined));
  };
  const inner = { ...context, leave: checked, labels: new Map(), exit: undefined, next: undefined };
  for (const statement of definition.body()) context.execute(inner, statement);
  checked(definition);
}

function inline(caller: Context, node: Call, definition: Definition): Value | undefined {
  const { code, round, regions, active } = caller;
  const [{ name }, { parameters, returns, variadic }] = [definition, definition.signature()];
  if (active.includes(definition)) refuse(node, `recursion is not supported: ${name} calls itself`);
  if (variadic)
    refuse(node, `${name} takes a variable number of arguments, which is not supported`);
  if (node.given.length !== parameters.length)
    refuse(
      node,
      `${name} takes ${counted(parameters.length, 'argument')}, not ${node.given.length}`,
    );
  checkLimit('nested calls', active.length, LIMITS.nesting / 10, node.place);
  const given = parameters.map((parameter, index) => {
    const [argument, referred] = [node.given[index], referent(parameter.type)];
    const bound = referred && referredTo(caller, argument, resolve(caller, referred, parameter));
    return bound ? { bound } : { value: evaluate(caller, argument) };
  });
  const site = `${caller.site}/${regions.keyOf(node)}`;
  const context = { ...caller, active: [...active, definition], site };
  parameters.forEach((parameter, index) => {
    const { bound, value } = given[index];
    const type = parameterType(context, referent(parameter.type) ?? parameter.type, parameter);
    const object = bound ?? objectFor(context, parameter, parameter.name || '%unnamed', type);
    round.objects.set(parameter, object);
    if (value) write(context, object, value, node.given[index]);
  });
  const [type, after] = [resolve(context, returns, definition), code.block(node.place.line)];
  const result = type.kind === 'void' ? undefined : objectFor(context, node, `%${name}`, type);
  runBody(context, type, (at, value) => {
    if (result && value) write(context, result, value, at);
    code.jump(after);
  });
  code.enter(after);
  return result && read(context, result, node);
}

function takesExactly(context: Context, node: Call, definition: Definition): boolean {
  const { parameters } = definition.signature();
  return (
    parameters.length === node.given.length &&
    parameters.every((parameter, index) => {
      const given = typeOf(context, node.given[index]);
      return alike(
        parameterType(context, referent(parameter.type) ?? parameter.type, parameter),
        given.kind === 'array' ? { kind: 'pointer', to: given.of } : given,
      );
    })
  );
}

/**
 * Among C++'s overloads: the only one that takes this many arguments, or their very types. With a
 * `rival` in `std`, only the types can tell.
 */
function overloadFor(
  context: Context,
  node: Call,
  all: readonly Definition[],
  rival: boolean,
): Definition {
  if (all.length === 1 && !rival) return all[0];
  const fitting = all.filter((each) => each.signature().parameters.length === node.given.length);
  if (fitting.length === 1 && !rival) return fitting[0];
  const exact = fitting.filter((each) => takesExactly(context, node, each));
  if (exact.length === 1) return exact[0];
  return refuse(
    node,
    `${node.name} is overloaded, and no one definition takes exactly these types`,
  );
}

export function call(context: Context, node: Call): Value | undefined {
  const { functions, usesStd } = context.unit;
  const own = node.qualified ? undefined : functions.get(node.name);
  const builtIn = libraryFunction(context, node);
  // The templates of `std` take one or two arguments of one type.
  const types = own && usesStd && builtIn ? node.given.map((each) => typeOf(context, each)) : [];
  const rival = types.length === 1 || (types.length === 2 && alike(types[0], types[1]));
  if (own) return inline(context, node, overloadFor(context, node, own, rival));
  if (builtIn) return builtIn(context, node);
  const written = sourceDefinition(node);
  if (written) return inline(context, node, written);
  const hint = didYouMean(node.name, [...functions.keys(), ...LIBRARY_NAMES]);
  return refuse(
    node,
    `the call of ${node.name} is not supported: ` +
      `this file does not define it, and it is not built in${hint}`,
  );
}
