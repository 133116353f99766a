export type ErrorCode =
  | 'INVALID_CONFIG'
  | 'INVALID_INPUT'
  | 'LINK_UNAVAILABLE'
  | 'LINK_LOST'
  | 'SENSOR_ABSENT'
  | 'SHARED_ADDRESS'
  | 'ADDRESS_IN_USE'
  | 'SETTINGS_PROTECTED'
  | 'SENSOR_LOADED'
  | 'WRITE_NOT_VERIFIED'
  | 'NOT_STEADY'
  | 'STORAGE_FAILED'
  | 'BUSY';

/** Every error of the package. Its message names the cause, then the remedy. */
export class SingleTactError extends Error {
  override readonly name = 'SingleTactError';
  readonly code: ErrorCode;

  constructor(code: ErrorCode, message: string) {
    super(message);
    this.code = code;
  }
}

export function messageOf(error: unknown): string {
  return error instanceof Error ? error.message : String(error);
}

/** The `code` of a system error, such as `ENOENT`. */
export function errnoOf(error: unknown): string {
  return String((error as { code?: unknown } | undefined)?.code ?? '');
}

/** Keeps a SingleTactError as it is, and gives anything else a code. */
export function withCode(error: unknown, code: ErrorCode): SingleTactError {
  return error instanceof SingleTactError ? error : new SingleTactError(code, messageOf(error));
}
