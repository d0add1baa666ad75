// Reads the types that declarations give.
import { quote } from '../../base/errors.js';
import type { CType } from './arithmetic.js';
import { field, optionalField, parts, refuse, unsupported, type Syntax } from './syntax.js';

const NAMED_TYPES: ReadonlyMap<string, CType | 'void'> = new Map([
  ['void', 'void'],
  ['bool', 'bool'],
  ['float', 'f32'],
  ['double', 'f64'],
  ['size_t', 'u32'],
  ['ptrdiff_t', 'i32'],
  ...[8, 16, 32].flatMap((bits) => [
    [`int${bits}_t`, `i${bits}`],
    [`uint${bits}_t`, `u${bits}`],
  ]),
] as [string, CType | 'void'][]);

export function isQualified(node: Syntax, qualifier: string): boolean {
  return node.children.some(({ text, field: role }) => !role && text === qualifier);
}

/** The type before the declarators of a declaration, parameter, function or cast. */
export function baseType(declaration: Syntax): CType | 'void' {
  if (isQualified(declaration, 'volatile')) refuse(declaration, 'volatile is not supported');
  const node = field(declaration, 'type');
  if (node.type === 'enum_specifier') return 'i32';
  if (!/^(primitive_type|sized_type_specifier|type_identifier)$/.test(node.type)) unsupported(node);
  const words = node.text.split('\n').filter((word) => word !== 'const');
  if (!words.every((word) => /^(signed|unsigned|char|short|int)$/.test(word)))
    return (
      NAMED_TYPES.get(words.join(' ')) ??
      refuse(
        node,
        `the type ${quote(words.join(' '))} is not supported; use an integer of up to 32 bits, float or double`,
      )
    );
  const bits = words.includes('char') ? 8 : words.includes('short') ? 16 : 32;
  return `${words.includes('unsigned') ? 'u' : 'i'}${bits}`;
}

export function scalarType(declaration: Syntax): CType {
  const type = baseType(declaration);
  return type === 'void' ? refuse(declaration, 'void is not supported here') : type;
}

export interface Declarator {
  readonly name: Syntax;
  readonly kind: 'scalar' | 'pointer' | 'array';
  /** The size of each dimension, outermost first. A pointer's first has none. */
  readonly sizes: readonly (Syntax | undefined)[];
  readonly restrict: boolean;
  readonly value?: Syntax;
}

export function readDeclarator(node: Syntax): Declarator {
  if (node.type === 'identifier') return { name: node, kind: 'scalar', sizes: [], restrict: false };
  if (node.type === 'parenthesized_declarator') return readDeclarator(parts(node)[0]);
  if (!/^(init|array|pointer)_declarator$/.test(node.type)) unsupported(node);
  const inner = readDeclarator(field(node, 'declarator'));
  if (node.type === 'init_declarator') return { ...inner, value: field(node, 'value') };
  const restrict = inner.restrict || isQualified(node, 'restrict');
  if (node.type === 'array_declarator') {
    const kind = inner.kind === 'scalar' ? 'array' : inner.kind;
    return { ...inner, kind, restrict, sizes: [...inner.sizes, optionalField(node, 'size')] };
  }
  if (inner.kind !== 'scalar')
    refuse(node, 'a pointer to a pointer, or an array of pointers, is not supported');
  return { ...inner, kind: 'pointer', restrict, sizes: [undefined] };
}

export function declaratorsOf(declaration: Syntax): Syntax[] {
  return declaration.children.filter((child) => child.field === 'declarator');
}

/** The name that a declarator declares, however unsupported its type. */
export function declaredName(node: Syntax): string {
  const inner = optionalField(node, 'declarator') ?? parts(node)[0];
  return inner ? declaredName(inner) : node.text;
}

export function parametersOf(definition: Syntax): Syntax[] {
  const declarator = field(definition, 'declarator');
  if (declarator.type !== 'function_declarator')
    refuse(declarator, 'a function that returns a pointer is not supported');
  const parameters = parts(field(declarator, 'parameters')).filter(({ text }) => text !== 'void');
  for (const parameter of parameters)
    if (parameter.type !== 'parameter_declaration') unsupported(parameter);
  return parameters;
}
