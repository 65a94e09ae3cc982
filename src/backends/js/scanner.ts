// Both CPU backends scan with wasm/scanner.ts.
export const [gather, select] = [(): void => {}, (): void => {}];
