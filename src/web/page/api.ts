import type { ACTIONS } from '../actions.js';

type Actions = typeof ACTIONS;
export type Answer<Name extends keyof Actions> = Awaited<ReturnType<Actions[Name]>>;

export interface Failure extends Error {
  readonly line?: number;
  readonly column?: number;
}

export interface CallOptions {
  readonly ticket?: string;
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: never) => void;
}

/** Throws a `Failure` with the server's message. */
export async function call<Name extends keyof Actions>(action: Name | 'stop', body: object = {}, { ticket = '', signal, onProgress }: CallOptions = {}): Promise<Answer<Name>> {
  const headers = { 'Content-Type': 'application/json', 'X-Ticket': ticket };
  const response = await fetch(`api/${action}`, { method: 'POST', headers, body: JSON.stringify(body), signal }).catch((error) => {
    throw signal?.aborted ? error : new Error('The server does not answer; is "cgra serve" still running?');
  });
  const reader = response.body!.pipeThrough(new TextDecoderStream()).getReader();
  for (let [chunk, pending] = [await reader.read(), '']; !chunk.done; chunk = await reader.read()) {
    const lines = (pending + chunk.value).split('\n');
    pending = lines.pop()!;
    for (const message of lines.map((line) => JSON.parse(line))) {
      if ('error' in message) throw Object.assign(new Error(), message.error);
      if ('value' in message) return message.value;
      onProgress?.(message.progress as never);
    }
  }
  throw new Error('The server ended the answer early.');
}
