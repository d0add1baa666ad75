import { showLesson } from './course.js';
import { byId } from './dom.js';
import { save, state } from './state.js';
import { startWorkbench } from './workbench.js';

function applyTheme(): void {
  document.documentElement.dataset.theme = state.theme ?? (matchMedia('(prefers-color-scheme: dark)').matches ? 'dark' : 'light');
}

function route(): void {
  const [wanted, lesson] = location.hash.slice(1).split('/');
  const section = wanted === 'course' ? wanted : 'workbench';
  for (const link of document.querySelectorAll<HTMLAnchorElement>('header nav a')) {
    link.ariaCurrent = link.hash === `#${section}` ? 'page' : null;
    byId(link.hash.slice(1)).hidden = link.hash !== `#${section}`;
  }
  if (section === 'course') showLesson(lesson).catch((failure) => (byId('lesson').textContent = failure.message));
}

byId('theme').onclick = () => {
  state.theme = document.documentElement.dataset.theme === 'dark' ? 'light' : 'dark';
  save();
  applyTheme();
};
window.onhashchange = route;
applyTheme();
route();
startWorkbench().catch((failure) => (byId('problem').textContent = failure.message));
