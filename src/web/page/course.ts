// Shows the lessons of docs/course, with their demos and exercises made live.
import katex from 'katex';
import { Marked } from 'marked';
import type { Lesson } from '../course/lessons.js';
import { call } from './api.js';
import { byId, make, showPicture } from './dom.js';
import { linkOnHover } from './picture.js';
import { save, state } from './state.js';

const escaped = (text: string): string => make('p', {}, text).innerHTML;

const markdown = new Marked({
  renderer: {
    code({ text, lang = '' }) {
      const [kind, name] = lang.split(' ');
      return kind === 'math' ? katex.renderToString(text, { displayMode: true }) : `<pre data-kind="${kind}" data-name="${name ?? ''}">${escaped(text)}</pre>`;
    },
  },
});

function enlivenDemo(block: HTMLElement): void {
  const [picture, note] = [make('div'), make('span', { className: 'hint', role: 'status' })];
  linkOnHover(picture);
  const run = async (): Promise<void> => {
    note.textContent = 'Solving…';
    const { text, svg } = await call<'demo'>('demo', { name: block.dataset.name });
    block.textContent = text;
    note.textContent = 'Computed just now.';
    if (svg) showPicture(picture, svg);
  };
  const button = make('button', { onclick: () => run().catch((failure) => (note.textContent = failure.message)) }, 'Run this');
  block.after(make('div', { className: 'row bar' }, button, note), picture);
}

function enlivenExercise(block: HTMLElement): void {
  const name = block.dataset.name!;
  const answer = make('textarea', { value: state.answers[name] ?? block.textContent, rows: 4, spellcheck: false, ariaLabel: 'Your constraints' });
  const verdict = make('div', { role: 'status', className: 'verdict' });
  answer.oninput = () => {
    state.answers[name] = answer.value;
    save();
  };
  const check = async (): Promise<void> => {
    const { passed, message, counterexample } = await call<'exercise'>('exercise', { name, text: answer.value }).catch((failure) => ({ passed: false, message: failure.message, counterexample: undefined }));
    verdict.replaceChildren(make('p', { className: passed ? 'good' : 'error' }, message), ...(counterexample ? [make('pre', {}, counterexample)] : []));
  };
  block.replaceWith(answer, make('p', {}, make('button', { className: 'primary', onclick: check }, 'Check')), verdict);
}

let lessons: Promise<Lesson[]> | undefined;

export async function showLesson(file?: string): Promise<void> {
  const all = await (lessons ??= call<'lessons'>('lessons'));
  const lesson = all.find((each) => each.file === file) ?? all[0];
  byId('lessons').replaceChildren(...all.map((each) => make('a', { href: `#course/${each.file}`, ariaCurrent: each === lesson ? 'page' : null }, each.title)));
  const article = byId('lesson');
  // The lessons ship with the package; nothing that a user wrote passes through here.
  article.innerHTML = markdown.parse(lesson.markdown, { async: false });
  article.scrollTop = 0;
  for (const link of article.querySelectorAll('a')) link.href = `#course/${link.getAttribute('href')}`;
  article.querySelectorAll<HTMLElement>('[data-kind=demo]').forEach(enlivenDemo);
  article.querySelectorAll<HTMLElement>('[data-kind=exercise]').forEach(enlivenExercise);
}
