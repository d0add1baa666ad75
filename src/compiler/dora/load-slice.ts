// Writes the host's code for a trip of one or more firings.
import { range } from '../../base/lists.js';
import { isUse, type Fixed, type OpNode, type Operand } from '../../kernel/kernel.js';
import { DataflowBuilder } from '../builder.js';
import type { Affine } from '../loops/evolution.js';
import type { LoadSlice, SliceInstruction, Slot } from '../../kernel/program/offload.js';
import {
  ZERO,
  addressOf,
  integerOf,
  variable,
  variablesIn,
} from '../../kernel/program/operands.js';
import type { Program, Write } from '../../kernel/program/program.js';
import { conflictsOf } from './conflicts.js';
import type { Partition } from './partition.js';
import { resultsOf, type Group } from '../loops/unroll.js';
import { inOrder, standIn, vectorise, type Step } from './vectorise.js';

export interface Range {
  readonly array: string;
  readonly address: Affine;
}

interface Trip extends Pick<Group, 'nodes' | 'writes' | 'exit' | 'origins'> {
  readonly sends: readonly (Slot & { readonly value: Operand })[];
}

const received = ({ port, firing }: Slot): string => `%${port}@${firing}`;
const register = (value: Operand): Fixed => (isUse(value) ? variable(`%r${value.node}`) : value);

/** Deepening: the host's part of the group, `depth` times over. */
function deepen(
  program: Program,
  group: Group,
  { sources, sends, receives }: Partition,
  depth: number,
): Trip {
  const builder = new DataflowBuilder(program);
  const onFabric = new Set(sources.values());
  const origins = new Map<number, Affine>();
  let trip: Trip = { nodes: builder.nodes, writes: [], sends: [], origins };
  for (const firing of range(depth)) {
    const before = new Map(trip.writes.map((write) => [write.variable, write.value]));
    const values: Operand[] = [];
    const valueOf = (operand: Operand): Operand =>
      isUse(operand)
        ? values[operand.node]
        : ('invariant' in operand && before.get(operand.invariant)) || operand;
    for (const [index, node] of group.nodes.entries()) {
      const size = builder.nodes.length;
      // Only dead nodes read a value that never leaves the fabric.
      if (onFabric.has(index))
        values[index] = receives.has(index)
          ? variable(received({ port: receives.get(index)!, firing }))
          : ZERO;
      else values[index] = builder.copy(node, node.operands.map(valueOf));
      if (group.origins.has(index) && builder.nodes.length > size)
        origins.set(size, group.origins.get(index)!);
    }
    const moved = (writes: readonly Write[]): Write[] =>
      writes.map((write) => ({ ...write, value: valueOf(write.value) }));
    const { exit } = group;
    trip = {
      ...trip,
      writes: moved(group.writes),
      sends: [
        ...trip.sends,
        ...[...sends].map(([port, value]) => ({ port, firing, value: valueOf(value) })),
      ],
      exit: exit && {
        stays: valueOf(exit.stays),
        target: valueOf(exit.target),
        writes: moved(exit.writes),
      },
    };
  }
  return trip;
}

/** A constant that is added to an address becomes the offset of the access. */
function instructionOf(nodes: readonly OpNode[], index: number): SliceInstruction {
  const { op, array, operands } = nodes[index];
  const into = op === 'store' ? [] : variablesIn([register({ node: index })]);
  if (!array) return { op, operands: operands.map(register), into };
  const address = addressOf(nodes[index]);
  const sum =
    isUse(address) && nodes[address.node].op === 'i32.add'
      ? nodes[address.node].operands
      : [ZERO, address];
  const offset = integerOf(sum[1]);
  const base = register(offset === undefined ? address : sum[0]);
  const [value, , guard] = op === 'store' ? operands.map(register) : [];
  return {
    op,
    array,
    offset: offset ?? 0,
    operands: value ? [base, value] : [base],
    into,
    ...(guard && { guard }),
  };
}

/** The slice, and the pairs of ranges that must be disjoint for its order of accesses to be right. */
export function loadSlice(
  program: Program,
  group: Group,
  cut: Partition,
  { depth, packs, counted }: { depth: number; packs: boolean; counted: boolean },
): { slice: LoadSlice; swapped: [Range, Range][] } {
  const trip = deepen(program, group, cut, depth);
  const { nodes, origins, exit } = trip;
  const stepOf = (instruction: SliceInstruction, after: Step[] = []): Step => ({
    instruction,
    after,
  });
  const own = nodes.map((_, index) => stepOf(instructionOf(nodes, index)));
  const sends = trip.sends.map(({ value, ...slot }) =>
    stepOf({ op: 'send', operands: [register(value)], into: [], slots: [slot] }),
  );
  const receives = range(depth).flatMap((firing) =>
    [...cut.receives.values()].map((port) =>
      stepOf(
        {
          op: 'receive',
          operands: [],
          into: [received({ port, firing })],
          slots: [{ port, firing }],
        },
        sends.filter((_, index) => trip.sends[index].firing === firing),
      ),
    ),
  );
  const producers = new Map([...own, ...receives].map((step) => [step.instruction.into[0], step]));
  const producersOf = (operands: readonly Operand[]): Step[] =>
    variablesIn(operands.map(register)).flatMap((name) => producers.get(name) ?? []);
  for (const {
    instruction: { operands, guard },
    after,
  } of [...own, ...sends])
    after.push(...producersOf([...operands, guard ?? ZERO]));

  const { data, control } = resultsOf(trip);
  const roots = [
    ...own.filter(({ instruction }) => instruction.op === 'store'),
    ...producersOf([...data, ...control]),
  ];
  const live = new Set(inOrder(roots));
  const conflicts = conflictsOf(program, nodes, origins, counted).filter(
    ({ first, second }) => live.has(own[first]) && live.has(own[second]),
  );
  for (const { first, second, testable } of conflicts)
    if (!testable) own[second].after.push(own[first]);
  if (packs) vectorise(program, [...live]);
  const steps = inOrder([
    ...own.filter((step) => live.has(step) && step.instruction.array),
    ...roots,
  ]);

  const places = new Map(steps.map((step, place) => [step, place]));
  const placeOf = (node: number): number => places.get(standIn(own[node]))!;
  const rangeOf = (node: number): Range => ({
    array: nodes[node].array!,
    address: origins.get(node)!,
  });
  const written = (writes: readonly Write[]): Write[] =>
    writes.map((write) => ({ ...write, value: register(write.value) }));
  return {
    slice: {
      iterations: depth * group.iterations,
      instructions: steps.map(({ instruction }) => instruction),
      writes: written(trip.writes),
      ...(exit && {
        exit: {
          stays: register(exit.stays),
          target: register(exit.target),
          writes: written(exit.writes),
        },
      }),
    },
    swapped: conflicts
      .filter(({ first, second }) => placeOf(second) < placeOf(first))
      .map(({ first, second }) => [rangeOf(first), rangeOf(second)]),
  };
}
