// oclif's parser imports its spinners, colours, logger and printer of errors. cdns words and prints every error
// itself, and loading those would take a sixth of the time of a small conversion.
import { sep } from "node:path";

const NOTHING = "module.exports = {};";
const NO_COLOUR = "exports.colorize = (_, text) => text;";

/** By importing file and import: the code that stands in for it. */
const STAND_INS = new Map([
  ["errors/index.js ./error", NOTHING],
  ["errors/index.js ./handle", NOTHING],
  ["errors/index.js ./warn", NOTHING],
  ["errors/cli.js ../../screen", NOTHING],
  ["errors/cli.js ../../ux/theme", NO_COLOUR],
  ["errors/cli.js clean-stack", "module.exports = (stack) => stack;"],
  ["errors/cli.js indent-string", NOTHING],
  ["errors/cli.js wrap-ansi", NOTHING],
  ["lib/cache.js @oclif/core/package.json", NOTHING],
  ["lib/flags.js ./help", NOTHING],
  ["lib/flags.js ./util/fs", NOTHING],
  ["parser/errors.js ../ux/list", NOTHING],
  ["parser/errors.js ../ux/theme", NO_COLOUR],
  ["parser/help.js ../ux", NO_COLOUR],
  ["parser/parse.js ../logger", "exports.makeDebug = () => () => {};"],
  ["parser/parse.js node:readline", NOTHING],
]);

/** @type {import("esbuild").Plugin} */
export const leanParser = {
  name: "lean-parser",
  setup(bundler) {
    bundler.onResolve({ filter: /^/ }, ({ importer, path }) => {
      const key = `${importer.split(sep).slice(-2).join("/")} ${path}`;
      const hasStandIn = importer.includes(`@oclif${sep}core`) && STAND_INS.has(key);
      return hasStandIn ? { path: key, namespace: "stand-in" } : undefined;
    });
    bundler.onLoad({ filter: /^/, namespace: "stand-in" }, ({ path }) => ({ contents: STAND_INS.get(path) }));
  },
};
