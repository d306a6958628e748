declare module '*.yaml' {
  /** esbuild bundles the file as text. */
  const text: string;
  export default text;
}
