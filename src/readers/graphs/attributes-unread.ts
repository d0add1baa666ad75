// Names what the attributes of a graph say that is neither part of the kernel nor a matter of drawing.
import { didYouMean } from '../../base/errors.js';
import { append } from '../../base/lists.js';
import { listed } from '../../base/wording.js';
import { operandType, resultType } from '../../kernel/operations/spellings.js';
import type { Attributes, AttributedGraph } from './attributed-graph.js';
import type { SketchNode, Wire } from './sketch.js';

/** Graphviz's own attributes, and the names and titles of the dialects. */
const COSMETIC = new Set(
  `_background area arrowhead arrowsize arrowtail bb beautify bgcolor center charset class cluster
  clusterrank color colorscheme comment compound concentrate constraint damping decorate defaultdist
  dim dimen dir diredgeconstraints distortion dpi drawn_by edgehref edgetarget edgetooltip edgeurl
  epsilon esep fillcolor fixedsize fontcolor fontname fontnames fontpath fontsize forcelabels
  gradientangle group head_lp headclip headhref headlabel headport headtarget headtooltip headurl
  height href id image imagepath imagepos imagescale inputscale k key label label_scheme labelangle
  labeldistance labelfloat labelfontcolor labelfontname labelfontsize labelhref labeljust labelloc
  labeltarget labeltooltip labelurl landscape layer layerlistsep layers layerselect layersep layout
  len levels levelsgap lhead lheight linelength lp ltail lwidth margin maxiter mclimit mindist minlen
  mode model name newrank nodesep nojustify normalize notranslate nslimit nslimit1 oneblock ordering
  orientation outputorder overlap overlap_scaling overlap_shrink pack packmode pad page pagedir
  pencolor penwidth peripheries pin pos quadtree quantum radius rank rankdir ranksep ratio rects
  regular remincross repulsiveforce resolution root rotate rotation samehead sametail samplepoints
  scale searchsize sep shape shapefile showboxes sides size skew smoothing sortv splines start style
  stylesheet tail_lp tailclip tailhref taillabel tailport tailtarget tailtooltip tailurl target
  tbbalance tooltip truecolor url vertices viewport voro_margin weight width xdotversion xlabel xlp z`.split(
    /\s+/,
  ),
);

const VALUES = ['value', 'const_value', 'constval'];
export const ON_NODES = [
  'opcode',
  ...VALUES,
  ...'op type datatype array sram alias as lane part'.split(' '),
];
export const ON_EDGES = ['operand', 'distance', 'dist', 'init', 'kind'];

/** Of attributes that say the same thing, those that agree with the first that is given. */
function agreeing(attributes: Attributes, keys: readonly string[]): string[] {
  const counting = keys.map((key) => attributes.get(key)).find(Boolean);
  return keys.filter((key) => attributes.get(key) === counting);
}

function readOnNode({ role, op, type, port }: SketchNode, attributes: Attributes): string[] {
  const kind = attributes.get('type')?.toLowerCase();
  const read = ['as', 'part', ...agreeing(attributes, ['op', 'opcode'])];
  if (kind === role) read.push('type');
  if (port === attributes.get('data')) read.push('data');
  const fixedTypes = op === undefined ? [] : [resultType(op), operandType(op, 0)];
  const accesses = op === 'load' || op === 'store';
  // An opcode fixes its own type: datatype=f32 does not make an add an fadd.
  if (accesses || !fixedTypes.some(Boolean) || fixedTypes.includes(type as never))
    read.push('datatype');
  if (accesses) read.push('array', 'sram', 'alias');
  if (role === 'const') read.push(...agreeing(attributes, VALUES));
  if (role === 'input' || role === 'output') read.push('lane');
  return read;
}

function readOnEdge(wire: Wire, nodes: readonly SketchNode[], attributes: Attributes): string[] {
  const fires = (node: number): boolean => /^(op|input|output)$/.test(nodes[node].role);
  if (wire.initial) return ['kind', 'operand', 'type'];
  const distance = agreeing(attributes, ['distance', 'dist']);
  if (wire.slot === 'order') return fires(wire.from) && fires(wire.to) ? ['kind', ...distance] : [];
  if (!fires(wire.from)) return ['kind', 'operand', ...(wire.distance ? [] : distance)];
  return ['kind', 'operand', ...distance, ...(wire.distance ? ['init'] : [])];
}

function adviceOn(key: string, known: readonly string[]): string {
  if (/^(latency|delay|cycles|lat)$/.test(key))
    return '; latencies belong in the fabric\'s "timing"';
  if (key === 'datatype') return '; the opcode gives the type, as in fadd or i32.div_u';
  if (known.includes(key)) return ': it has no effect there';
  if (ON_EDGES.includes(key)) return '; it belongs on an edge';
  return ON_NODES.includes(key) ? '; it belongs on a node' : didYouMean(key, known);
}

/** One note for each attribute. `nodes` and `wires` are in the order of the graph's. */
export function unreadAttributes(
  graph: AttributedGraph,
  nodes: readonly SketchNode[],
  wires: readonly Wire[],
): string[] {
  const owners = { node: ON_NODES, edge: ON_EDGES, graph: [] };
  const unread = new Map<string, string[]>();
  const look = (
    kind: keyof typeof owners,
    owner: string,
    attributes: Attributes,
    read: readonly string[] = [],
  ): void => {
    for (const key of attributes.keys())
      if (!COSMETIC.has(key) && !read.includes(key)) append(unread, `${kind} ${key}`, owner);
  };
  for (const attributes of graph.graphs) look('graph', 'the graph', attributes);
  graph.nodes.forEach(({ name, attributes }, index) =>
    look('node', name, attributes, readOnNode(nodes[index], attributes)),
  );
  graph.edges.forEach(({ from, to, attributes }, index) => {
    const read = readOnEdge(wires[index], nodes, attributes);
    look('edge', `${nodes[from].name} -> ${nodes[to].name}`, attributes, read);
  });
  const ignored = [...unread].map(([found, names]) => {
    const [, kind, key] = /^(\w+) ([^]*)/.exec(found)!;
    const advice = adviceOn(key, owners[kind as keyof typeof owners]);
    return `${key}= on ${listed([...new Set(names)])} is ignored${advice}`;
  });
  const { merged = [] } = graph;
  const replaced = (graph.replaced ?? [])
    .filter(({ key }) => !COSMETIC.has(key))
    .map(({ key, owner }) => `${key}= on ${owner}`);
  return [
    ...ignored,
    ...(replaced.length > 0
      ? [`given more than one value, of which only one counts: ${listed([...new Set(replaced)])}`]
      : []),
    ...(merged.length > 0
      ? [`"strict" or a shared key= makes one edge of the repeated ${listed(merged)}`]
      : []),
  ];
}

/** For a dialect that says everything through names, labels and colours. */
export function strayAttributes({ graphs, nodes, edges }: AttributedGraph): string[] {
  const lists = [...graphs, ...[...nodes, ...edges].map(({ attributes }) => attributes)];
  const keys = new Set(lists.flatMap((attributes) => [...attributes.keys()]));
  const stray = [...keys].filter((key) => !COSMETIC.has(key)).map((key) => `${key}=`);
  return stray.length > 0 ? [`ignored, as no part of this tool's graphs: ${listed(stray)}`] : [];
}
