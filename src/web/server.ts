// Serves the page on loopback. A request names no path on disk, and runs in a process of its own.
import { readFileSync, readdirSync } from 'node:fs';
import { createServer, type IncomingMessage, type Server, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { extname } from 'node:path';
import { InputError, messageOf } from '../base/errors.js';
import { packagePath } from '../base/files.js';
import { ActionPool } from './pool.js';

const DEFAULT_PORT = 8731;
const MOST_REQUEST_BYTES = 8 * 2 ** 20;
const TYPES: Record<string, string> = { '.html': 'text/html; charset=utf-8', '.js': 'text/javascript', '.css': 'text/css', '.woff2': 'font/woff2' };
const HEADERS = {
  'Content-Security-Policy': "default-src 'self'; style-src 'self' 'unsafe-inline'; img-src 'self' data:; frame-ancestors 'none'; base-uri 'none'; form-action 'none'",
  'X-Content-Type-Options': 'nosniff',
  'Cache-Control': 'no-cache',
};

export interface RunningServer {
  readonly address: string;
  /** How many requests are being worked on. */
  busy(): number;
  close(): Promise<void>;
}

function refuse(response: ServerResponse, status: number, message: string): void {
  response.writeHead(status, { ...HEADERS, 'Content-Type': 'application/json', Connection: 'close' });
  response.end(`${JSON.stringify({ error: { message } })}\n`);
}

/** Undefined if it is too large; what is past the limit is dropped as it comes. */
async function bodyOf(request: IncomingMessage): Promise<string | undefined> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of request) if ((size += chunk.length) <= MOST_REQUEST_BYTES) chunks.push(chunk);
  return size <= MOST_REQUEST_BYTES ? Buffer.concat(chunks).toString() : undefined;
}

/** Answers with lines of JSON: any number of `progress`, then one `value` or `error`. */
async function act(pool: ActionPool, action: string, request: IncomingMessage, response: ServerResponse): Promise<void> {
  if (!request.headers['content-type']?.startsWith('application/json')) return refuse(response, 415, 'expected application/json');
  const body = await bodyOf(request);
  if (body === undefined) return refuse(response, 413, `the request is over the limit of ${MOST_REQUEST_BYTES >> 20} MiB`);
  const ticket = String(request.headers['x-ticket'] ?? '');
  if (action === 'stop') {
    pool.interrupt(ticket);
    return void response.writeHead(200, HEADERS).end('{"value":null}\n');
  }
  if (!pool.hasRoom(action)) return refuse(response, 429, 'too much is running; wait for it, or stop it');
  if (request.socket.destroyed) return;
  response.writeHead(200, { ...HEADERS, 'Content-Type': 'application/x-ndjson' }).flushHeaders();
  const kill = pool.start({ action, body, ticket }, (message, last) => response[last ? 'end' : 'write'](`${JSON.stringify(message)}\n`));
  response.on('close', kill);
}

function listen(server: Server, port: number): Promise<void> {
  return new Promise((resolve, reject) => server.once('error', reject).listen(port, '127.0.0.1', resolve));
}

export async function startServer(port?: number): Promise<RunningServer> {
  const files = new Map(readdirSync(packagePath('dist', 'page')).map((name) => [`/${name}`, readFileSync(packagePath('dist', 'page', name))]));
  const pool = new ActionPool();
  const server = createServer((request, response) => {
    // Another site can reach loopback through the browser, or through a name that it points here.
    const { host = '', origin } = request.headers;
    if (!/^(127\.0\.0\.1|localhost)(:\d+)?$/.test(host) || (origin !== undefined && origin !== `http://${host}`)) return refuse(response, 403, 'this server answers only its own page');
    const path = request.url === '/' ? '/index.html' : (request.url ?? '');
    const [, action] = /^\/api\/([a-z]+)$/.exec(path) ?? [];
    if (request.method === 'POST' && action) return void act(pool, action, request, response).catch(() => response.destroy());
    if (request.method !== 'GET' || !files.has(path)) return refuse(response, 404, 'there is no such page');
    response.writeHead(200, { ...HEADERS, 'Content-Type': TYPES[extname(path)] }).end(files.get(path));
  });
  try {
    await listen(server, port ?? DEFAULT_PORT).catch((error) => (port === undefined ? listen(server, 0) : Promise.reject(error)));
  } catch (error) {
    pool.close();
    throw new InputError(`cannot listen on port ${port}: ${messageOf(error)}; choose another with --port`);
  }
  return {
    address: `http://127.0.0.1:${(server.address() as AddressInfo).port}/`,
    busy: () => pool.busy,
    async close() {
      pool.close();
      server.closeAllConnections();
      await new Promise((resolve) => server.close(resolve));
    },
  };
}
