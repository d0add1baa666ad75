/** What a user can say about how a kernel's file is to be read. */
export interface ReadOptions {
  /** Which function of a C file to take. */
  readonly function?: string;
}
