// The figures of docs/audit-methods.md: npm run bench:methods [-- PART ...]. It exits 1 when a requirement is missed.
import { counterfactualTraining } from "./counterfactual-training.js";
import { adultAudit, adultQuality, backgroundError, groupTest } from "./fragility.js";
import { generatorsOnAdult, generatorsOnDiabetes, idealSampler } from "./generators.js";
import { cpuSeconds } from "./models.js";
import { psceAsInThePaper, psceAtItsDefaults } from "./psce.js";
import { attributionsUnderRetrains, fragilityUnderRetrains, ledgerSurvival } from "./retrains.js";
import { paperRules } from "./rules.js";

const PARTS = {
  groups: groupTest,
  quality: adultQuality,
  adult: adultAudit,
  background: backgroundError,
  fragility: fragilityUnderRetrains,
  psce: psceAsInThePaper,
  "psce-defaults": psceAtItsDefaults,
  ledger: ledgerSurvival,
  attribution: attributionsUnderRetrains,
  rules: paperRules,
  "counterfactual-training": counterfactualTraining,
  "generators-diabetes": generatorsOnDiabetes,
  "generators-adult": generatorsOnAdult,
  "generators-sampler": idealSampler,
};

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
const stray = names.find((name) => !Object.hasOwn(PARTS, name));
if (stray !== undefined) throw new Error(`There is no part "${stray}". Choose from ${Object.keys(PARTS).join(", ")}.`);
for (const name of names) {
  const start = cpuSeconds();
  await PARTS[name]();
  console.log(`\n${name} took ${Math.round(cpuSeconds() - start)} s of CPU.`);
}
