// Compiles the packages' `kernel` folders to one WebAssembly module, beside the source that loads it. A folder's
// constants.ts is its only tie to other code: that runs as ordinary TypeScript, and the compiler gets the values,
// which are numbers, enums and arrays of numbers.
import { existsSync, readdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { join, resolve } from "node:path";
import { build } from "esbuild";
import { lastChange, ROOT } from "./tree.mjs";

const FOLDERS = readdirSync(join(ROOT, "packages")).map((name) => join(ROOT, "packages", name, "kernel"));
const [ENTRIES = [], CONSTANTS = []] = ["index.ts", "constants.ts"].map((name) =>
  FOLDERS.map((folder) => join(folder, name)).filter(existsSync),
);
export const KERNEL_WASM = join(ROOT, "packages/base/src/kernel.wasm");

const FLAGS = [
  ...["--optimizeLevel", "3", "--shrinkLevel", "0", "--noAssert", "--uncheckedBehavior", "always"],
  ...["--runtime", "stub", "--use", "abort=", "--enable", "threads"],
  ...["--importMemory", "--noExportMemory", "--sharedMemory", "--maximumMemory", "32768"],
  // Keeps the functions' names, for profiles.
  "--debug",
];

/** @type {(name: string, value: unknown) => string} */
function declaration(name, value) {
  if (typeof value === "number")
    return `export const ${name}: ${value === (value | 0) ? "i32" : "f64"} = ${value};`;
  if (Array.isArray(value)) return `export const ${name}: StaticArray<i32> = [${value}];`;
  const members = Object.entries(value ?? {}).filter(([, number]) => typeof number === "number");
  return `export const enum ${name} { ${members.map((member) => member.join(" = "))} }`;
}

/**
 * The compiler inlines no function that has a loop, and V8 does none at all before Node 22.
 * @param {Uint8Array} binary
 */
async function inlined(binary) {
  const { default: binaryen } = await import("assemblyscript/binaryen");
  const module = binaryen.readBinary(binary);
  const { BulkMemory, BulkMemoryOpt, MutableGlobals, NontrappingFPToInt, SignExt } = binaryen.Features;
  module.setFeatures(
    binaryen.Features.Atomics | BulkMemory | BulkMemoryOpt | MutableGlobals | NontrappingFPToInt | SignExt,
  );
  binaryen.setAllowInliningFunctionsWithLoops(true);
  binaryen.setFlexibleInlineMaxSize(150);
  binaryen.setOneCallerInlineMaxSize(400);
  module.runPasses(["inlining-optimizing"]);
  return module.emitBinary();
}

const { outputFiles, metafile } = await build({
  absWorkingDir: ROOT,
  entryPoints: CONSTANTS,
  outdir: join(ROOT, "packages"),
  bundle: true,
  format: "esm",
  platform: "node",
  metafile: true,
  write: false,
});

const sources = [
  ...FOLDERS,
  import.meta.filename,
  ...Object.keys(metafile.inputs).map((path) => join(ROOT, path)),
];
if (sources.some((path) => lastChange(path) >= lastChange(KERNEL_WASM))) {
  const constants = new Map();
  for (const { path, text } of outputFiles) {
    const values = await import(`data:text/javascript,${encodeURIComponent(text)}`);
    const declarations = Object.entries(values).map((entry) => declaration(...entry));
    constants.set(path.replace(/js$/, "ts"), declarations.join("\n"));
  }
  const { main } = await import("assemblyscript/asc");
  const { error } = await main([...ENTRIES, "--outFile", "kernel.wasm", ...FLAGS], {
    stderr: process.stderr,
    readFile(name, folder) {
      const path = resolve(folder, name);
      return constants.get(path) ?? (existsSync(path) ? readFileSync(path, "utf8") : null);
    },
    async writeFile(_, contents) {
      writeFileSync(
        `${KERNEL_WASM}.${process.pid}.part`,
        await inlined(/** @type {Uint8Array} */ (contents)),
      );
      renameSync(`${KERNEL_WASM}.${process.pid}.part`, KERNEL_WASM);
    },
  });
  if (error) throw error;
}
