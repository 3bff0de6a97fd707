import { setFlagsFromString } from "node:v8";

/**
 * For conversions whose work is spread over many functions, which each thread compiles for itself. V8's usual
 * inlining costs them more than it saves. The flag holds for the whole process, so the library leaves it alone.
 */
export function inlineLess(): void {
  setFlagsFromString("--max-inlined-bytecode-size-cumulative=200");
}
