import js from "@eslint/js";
import { defineConfig } from "eslint/config";
import globals from "globals";
import typescript from "typescript-eslint";

const forbid = (...patterns) => ({ "no-restricted-imports": ["error", { patterns }] });
const folders = (...names) => ({
  regex: `^(\\.\\./)+(${names.join("|")})/`,
  message: "This folder may not depend on that one: see docs/architecture.md.",
});
const outsideWorld = {
  regex:
    "^(node:)?(fs|net|tls|dgram|dns|https?|http2|child_process)(/|$)|^(kafkajs|better-sqlite3|fastify|onnxruntime-)",
  message: "src/ has no network, files or database. Put this in connectors/.",
};

export default defineConfig(
  { ignores: ["dist/"] },
  js.configs.recommended,
  typescript.configs.recommended,
  { languageOptions: { globals: globals.node } },
  {
    files: ["{src,connectors,agent,dashboards,scripts}/**/*.{ts,tsx}"],
    extends: [typescript.configs.recommendedTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      "@typescript-eslint/explicit-function-return-type": ["error", { allowExpressions: true }],
      "@typescript-eslint/switch-exhaustiveness-check": ["error", { considerDefaultExhaustiveForUnions: true }],
      eqeqeq: "error",
    },
  },
  { files: ["src/**"], rules: forbid(folders("connectors", "agent", "dashboards", "scripts", "test"), outsideWorld) },
  { files: ["connectors/**"], rules: forbid(folders("agent", "dashboards", "scripts", "test")) },
  { files: ["agent/**"], rules: forbid(folders("dashboards", "scripts", "test")) },
  {
    files: ["dashboards/**"],
    rules: forbid({ ...folders("src", "connectors", "agent", "scripts", "test"), allowTypeImports: true }),
  },
);
