/** How a command gives its result. */
export interface OutputOptions {
  readonly json?: boolean;
  /** A file to write the report to. */
  readonly html?: string;
}
