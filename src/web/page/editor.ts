import { HighlightStyle, StreamLanguage, syntaxHighlighting } from '@codemirror/language';
import { c } from '@codemirror/legacy-modes/mode/clike';
import { simpleMode } from '@codemirror/legacy-modes/mode/simple-mode';
import { lintGutter, setDiagnostics } from '@codemirror/lint';
import { EditorState } from '@codemirror/state';
import { tags } from '@lezer/highlight';
import { EditorView, minimalSetup } from 'codemirror';
import { lineNumbers } from '@codemirror/view';
import type { Source } from '../../base/files.js';
import type { Failure } from './api.js';

/** Serves .dfg, DOT and the other small formats alike. */
const graphs = simpleMode({
  start: [
    { regex: /(?:#|\/\/).*/, token: 'comment' },
    { regex: /"(?:[^\\"]|\\.)*"?/, token: 'string' },
    {
      regex: /(?:(?:input|output)(?:vec)?(?=\s*:)|digraph\b|subgraph\b|->|-{3,})/i,
      token: 'keyword',
    },
    { regex: /[a-z_]\w*(?=\()/i, token: 'type' },
    { regex: /[a-z_]\w*/i, token: null },
    { regex: /-?\d[\w.]*/, token: 'number' },
  ],
});

const colours = HighlightStyle.define([
  { tag: tags.comment, color: 'var(--muted)', fontStyle: 'italic' },
  { tag: [tags.keyword, tags.meta], color: 'var(--keyword)' },
  { tag: tags.typeName, color: 'var(--accent)' },
  { tag: [tags.number, tags.string], color: 'var(--good)' },
]);

export interface Editor {
  load(source: Source): void;
  /** Underlines the place of a failure, or clears the mark. */
  mark(failure?: Failure): void;
}

export function createEditor(parent: HTMLElement, onEdit: (text: string) => void): Editor {
  const view = new EditorView({ parent });
  return {
    load({ file, text }) {
      const extensions = [
        minimalSetup,
        lineNumbers(),
        lintGutter(),
        EditorView.lineWrapping,
        StreamLanguage.define(/\.(c|cpp|cc|cxx|h|hpp)$/i.test(file) ? c : graphs),
        syntaxHighlighting(colours),
        EditorView.contentAttributes.of({ 'aria-label': 'Kernel source' }),
        EditorView.updateListener.of(
          (update) => update.docChanged && onEdit(update.state.doc.toString()),
        ),
      ];
      view.setState(EditorState.create({ doc: text, extensions }));
    },
    mark(failure) {
      const { doc } = view.state;
      if (!failure?.line) return view.dispatch(setDiagnostics(view.state, []));
      const line = doc.line(Math.min(failure.line, doc.lines));
      const from = Math.min(line.to, line.from + (failure.column ?? 1) - 1);
      const to = failure.column ? (view.state.wordAt(from)?.to ?? line.to) : line.to;
      view.dispatch(
        setDiagnostics(view.state, [{ from, to, severity: 'error', message: failure.message }]),
      );
    },
  };
}
