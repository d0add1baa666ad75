import { readdirSync } from 'node:fs';
import { packagePath, readSource } from '../../base/files.js';

export interface Lesson {
  readonly file: string;
  readonly title: string;
  readonly markdown: string;
}

/** The lessons in docs/course, which are also the page's. */
export function readLessons(): Lesson[] {
  const files = readdirSync(packagePath('docs', 'course')).filter((file) => /^\d/.test(file));
  return files.sort().map((file) => {
    const markdown = readSource(packagePath('docs', 'course', file)).text;
    return { file, title: /^# (.*)/.exec(markdown)![1], markdown };
  });
}
