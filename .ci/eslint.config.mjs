import { readdirSync, readFileSync } from "node:fs";
import js from "@eslint/js";
import globals from "globals";

const FOLDER = "mcesr_widgets/widgets/ui/static";
const DECLARED = /^(?:const|let|class|(?:async )?function) (\w+)/gm;

// A script that exports nothing is joined to the front of others, which use its names.
const shared = readdirSync(FOLDER)
  .filter((name) => name.endsWith(".js"))
  .map((name) => readFileSync(`${FOLDER}/${name}`, "utf8"))
  .filter((text) => !text.includes("export default"))
  .flatMap((text) => [...text.matchAll(DECLARED)].map((match) => match[1]));

export default [
  js.configs.recommended,
  {
    languageOptions: {
      globals: { ...globals.browser, ...Object.fromEntries(shared.map((name) => [name, "readonly"])) },
    },
    rules: {
      eqeqeq: ["error", "smart"],
      "no-unused-vars": ["error", { varsIgnorePattern: `^(${shared.join("|")})$` }],
      "no-var": "error",
      "prefer-const": "error",
    },
  },
];
