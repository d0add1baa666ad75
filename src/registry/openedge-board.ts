import type { OpenEdgeFabric } from '../machines/openedge/fabric.js';
import { Caller } from '../machines/openedge/call.js';
import { bitstreamOf } from '../machines/openedge/instruction.js';
import type { OpenEdgeMapping } from '../machines/openedge/mapping.js';
import { assemblyText } from '../render/openedge/assembly.js';
import { headerText } from '../render/openedge/header.js';
import { InputError } from '../base/errors.js';
import type { Board } from './machine.js';

export const BOARD: Board<OpenEdgeFabric, OpenEdgeMapping> = {
  assembly: ({ words }) => assemblyText(words),
  header: ({ kernel }, mapping) => headerText(kernel, mapping),
  bitstream: ({ words }) => bitstreamOf(words),
  image({ kernel }, mapping, call) {
    const image = new Caller(kernel, mapping, call).image();
    if (!image) throw new InputError('there is no image, since the host makes this call alone');
    return image;
  },
};
