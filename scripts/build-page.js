// Bundles the page with its editor, typesetter and fonts, so that it needs no network.
import { copyFileSync, readFileSync } from 'node:fs';
import { build } from 'esbuild';

/** Every current browser reads WOFF2, so KaTeX's two older font formats are left out. */
const woff2Only = {
  name: 'woff2-only',
  setup: (bundler) =>
    bundler.onLoad({ filter: /katex.*\.css$/ }, ({ path }) => ({
      contents: readFileSync(path, 'utf8').replace(/,\s*url\([^)]*\.(woff|ttf)\) format\([^)]*\)/g, ''),
      loader: 'css',
    })),
};

export async function buildPage() {
  await build({
    entryPoints: { app: 'src/web/page/main.ts', style: 'src/web/page/style.css' },
    outdir: 'dist/page',
    bundle: true,
    minify: true,
    format: 'esm',
    loader: { '.woff2': 'file' },
    plugins: [woff2Only],
    logLevel: 'warning',
  });
  copyFileSync('src/web/page/index.html', 'dist/page/index.html');
}
