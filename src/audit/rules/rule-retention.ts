import type { Rule } from "../../explanations/rules/rule.js";
import { statePrecision, stateRule } from "../../explanations/rules/state.js";
import { mean } from "../../stats/descriptive.js";
import { wilsonInterval, Z_95 } from "../../stats/proportions.js";
import type { AuditContext, Check, Version } from "../check.js";
import { gradeRise } from "../paired.js";
import { remarkOn, tooFew } from "../remarks.js";
import type { ExampleRule, Metrics } from "../report.js";
import { metricsOf } from "../shares.js";
import { finePercent, rounded, withInterval } from "../wording.js";
import { type Side, type Study, studyRules, type TestedRule } from "./study.js";

/** Each figure is a series in Prometheus, so only the features most in use get one, and the protected ones. */
const MOST_FEATURES = 8;

/** Which of the rules that held the baseline's decisions in place does the candidate break, and for how many rows? */
export const ruleRetention: Check = {
  name: "rule-retention",
  needs: ["labels"],
  async run(context, onProgress) {
    const { order, settings } = context;
    const { precision, limits } = settings.rules;
    if (order.length < settings.minRows)
      return { status: "inconclusive", summary: tooFew(order.length, "rows", settings.minRows).text, metrics: {} };

    const study = await studyRules(context, onProgress);
    const { tested } = study;
    const isBroken = ({ underCandidate }: TestedRule): boolean =>
      underCandidate.high < precision - limits.precisionDrop - 1e-9;
    const ranked = tested.toSorted(
      (a, b) => Number(isBroken(b)) - Number(isBroken(a)) || b.held.length - a.held.length,
    );
    const broken = ranked.filter(isBroken);
    const trials = order.length;
    const [covered, brokenTraffic] = [tested, broken].map(
      (rules) => new Set(rules.flatMap(({ held }) => held)).size / trials,
    );
    // Features drawn on their own make rows that never occur, where any retrain differs. So only real rows can fail it.
    const hits = new Set(broken.flatMap((one) => one.overturned)).size;
    const [low, high] = wilsonInterval({ hits, trials }, Z_95);
    const overturned = { estimate: hits / trials, low, high };

    // A rule's bounds are feature values, so sentences name its features and no more.
    const ofRules = `of the baseline's ${tested.length} ${tested.length === 1 ? "rule" : "rules"} tested`;
    const { status, text: headline } = remarkOn(
      gradeRise(overturned, limits.overturned),
      broken.length === 0
        ? `The candidate breaks none ${ofRules}, which cover ${finePercent(covered)} of the rows`
        : `The candidate breaks ${broken.length} ${ofRules}. That touches ${finePercent(brokenTraffic)} of the rows ` +
            `and overturns ${withInterval(overturned, finePercent)}`,
      "rules.limits.overturned",
    );
    const lengths = (["rule", "successor"] as const).map((key) =>
      mean(tested.map((one) => one[key].conditions.length)),
    );
    const tiers = [study.baseline, study.candidate].map(tierText);
    const sentences = [
      headline,
      ...broken.slice(0, 1).map((worst) => widestSentence(study, worst)),
      `Rules have ${rounded(lengths[0])} conditions on average, and the candidate's ${rounded(lengths[1])}.`,
      tiers[0] === tiers[1]
        ? `For each version, precision is ${tiers[0]}.`
        : `Precision is ${tiers[0]} for the baseline and ${tiers[1]} for the candidate.`,
    ];
    return {
      status,
      headline,
      summary: sentences.join(" "),
      metrics: {
        rows: trials,
        rules: tested.length,
        brokenRules: broken.length,
        coveredTraffic: covered,
        brokenTraffic,
        ...metricsOf({ overturned }),
        baselineRulePrecision: mean(tested.map(({ rule }) => rule.precision.estimate)),
        candidateRulePrecision: mean(tested.map(({ underCandidate }) => underCandidate.estimate)),
        baselineRuleLength: lengths[0],
        candidateRuleLength: lengths[1],
        ...frequencies(context, study),
      },
      examples: ranked.slice(0, settings.examples).map((one) => exampleOf(context, study, one, isBroken(one))),
    };
  },
};

function tierText({ reasoner: { tier, reason } }: Side): string {
  return reason === undefined ? tier : `${tier} (${reason})`;
}

function widestSentence({ traffic }: Study, { rule, underCandidate }: TestedRule): string {
  const names = rule.conditions.toReversed().map(({ feature }) => traffic.features[feature].name);
  const more = names.length > 4 ? ` and ${names.length - 4} more` : "";
  const subject = names.length === 0 ? "the default outcome" : `on ${names.slice(0, 4).join(", ")}${more}`;
  return `The widest, ${subject}, held ${finePercent(rule.precision.estimate)} of the time and now holds ${finePercent(underCandidate.estimate)}.`;
}

/** The share of each version's rules that a feature is in. */
function frequencies({ groups }: AuditContext, { traffic, sources, tested }: Study): Metrics {
  const shareIn = (rules: readonly Rule[], feature: number): number =>
    mean(rules.map(({ conditions }) => Number(conditions.some((condition) => condition.feature === feature))));
  const [before, after] = [tested.map(({ rule }) => rule), tested.map(({ successor }) => successor)];
  const features = traffic.features
    .map(({ name }, feature) => ({
      name,
      isProtected: groups.some(({ attribute }) => sources[feature].includes(attribute)),
      shares: [shareIn(before, feature), shareIn(after, feature)],
    }))
    .sort((a, b) => Math.max(...b.shares) - Math.max(...a.shares))
    .filter(({ isProtected, shares }, rank) => isProtected || (rank < MOST_FEATURES && Math.max(...shares) > 0));
  return Object.fromEntries(
    features.flatMap(({ name, isProtected, shares }) =>
      ["baseline", "candidate"].map((role, i) => [
        `${role}${isProtected ? "Protected" : ""}InRules:${name}`,
        shares[i],
      ]),
    ),
  );
}

function exampleOf(context: AuditContext, study: Study, tested: TestedRule, broken: boolean): ExampleRule {
  const stated = ({ decider }: Version, { reasoner, labels }: Side, rule: Rule): ExampleRule["successor"] => {
    const [{ classes }, label] = [decider.model, labels[tested.row]];
    const word = classes[label] === decider.favourable ? "accepted" : "refused";
    return {
      outcome: classes.length > 2 ? `class ${classes[label]}` : word,
      rule: stateRule(study.traffic, rule, reasoner.tier, (row) => labels[row] === label),
    };
  };
  const precision = statePrecision(tested.underCandidate, study.candidate.reasoner.tier);
  return {
    ...stated(context.baseline, study.baseline, tested.rule),
    broken,
    underCandidate: { precision, agreeing: tested.agreeing },
    successor: stated(context.candidate, study.candidate, tested.successor),
  };
}
