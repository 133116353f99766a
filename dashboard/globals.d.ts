/** The screen node puts it before the code that it serves. */
declare const SINGLETACT_BUILD: string;

declare module '*.css';
