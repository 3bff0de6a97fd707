// esbuild makes a chunk for each set of entry points that share code, and Node takes about a millisecond to load
// each. This joins those that every conversion loads.
import { createHash } from "node:crypto";
import { basename } from "node:path";
import { build } from "esbuild";

const IMPORT = /^import (?:\{([^}]*)\} from )?"\.\/(chunk-\w+\.js)";$/gm;

/**
 * The chunks that the outputs made of these source files import, however indirectly.
 * @param {import("esbuild").Metafile} metafile
 * @param {string[]} sources
 */
export function chunksOf({ outputs }, sources) {
  const paths = new Set(
    sources.map((source) => {
      const path = Object.keys(outputs).find((output) => outputs[output]?.entryPoint === source);
      if (!path) throw new Error(`${source} is not an entry point`);
      return path;
    }),
  );
  for (const path of paths) {
    for (const { path: next, kind, external } of outputs[path]?.imports ?? [])
      if (kind === "import-statement" && !external) paths.add(next);
  }
  return [...paths].map((path) => basename(path)).filter((name) => name.startsWith("chunk-"));
}

/**
 * Replaces the `members` in `files` by one chunk. No chunk that they import may import any of them.
 * @param {Map<string, string>} files
 * @param {import("esbuild").Metafile} metafile
 * @param {string[]} members
 */
export async function mergeChunks(files, { outputs }, members) {
  /** @type {(name: string, member: string) => string} */
  const unique = (name, member) => `${name}$${member.slice("chunk-".length, -".js".length)}`;
  const index = Object.entries(outputs)
    .map(([path, { exports }]) => ({ member: basename(path), exports }))
    .filter(({ member }) => members.includes(member))
    .map(
      ({ member, exports }) =>
        `export { ${exports.map((name) => `${name} as ${unique(name, member)}`)} } from "./${member}";`,
    );
  const { outputFiles } = await build({
    stdin: { contents: index.join("\n") },
    bundle: true,
    format: "esm",
    platform: "node",
    write: false,
    plugins: [
      {
        name: "members",
        setup(bundler) {
          bundler.onResolve({ filter: /^/ }, ({ path }) =>
            members.includes(basename(path))
              ? { path: basename(path), namespace: "member" }
              : { path, external: true },
          );
          bundler.onLoad({ filter: /^/, namespace: "member" }, ({ path }) => ({
            contents: files.get(path) ?? "",
          }));
        },
      },
    ],
  });
  const text = outputFiles[0]?.text ?? "";
  const merged = `chunk-${createHash("sha256").update(text).digest("hex").slice(0, 8).toUpperCase()}.js`;
  for (const member of members) files.delete(member);
  for (const [name, code] of files) {
    const redirected = code.replace(IMPORT, (statement, /** @type {string | undefined} */ list, member) => {
      if (!members.includes(member)) return statement;
      const names = (list?.split(",") ?? []).map((part) => part.trim().split(" as "));
      return `import { ${names.map(([own = "", local = own]) => `${unique(own, member)} as ${local}`)} } from "./${merged}";`;
    });
    files.set(name, redirected);
  }
  files.set(merged, text);
}
