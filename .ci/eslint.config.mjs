import { readFileSync } from "node:fs";
import js from "@eslint/js";
import globals from "globals";

const UI = "mcesr_widgets/widgets/ui";
const read = (name) => readFileSync(`${UI}/${name}`, "utf8");
const all = (text, pattern) => [...text.matchAll(pattern)].map((match) => match[1]);

// `script` in live_text.py joins some files to the front of every module, so all may use their names.
const sharedFiles = all(read("live_text.py").match(/return static\((.*)\*names\)/)[1], /"(.+?)"/g);
const shared = sharedFiles.flatMap((name) =>
  all(read(`static/${name}`), /^(?:const|let|class|(?:async )?function) (\w+)/gm),
);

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
