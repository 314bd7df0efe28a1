// Which of two classes is the positive one, when the user has not said.

const USUALLY_POSITIVE = new Set("1 true yes y positive pos approved approve accepted accept good".split(" "));
const USUALLY_NEGATIVE = new Set(
  "0 -1 false no n negative neg denied deny rejected reject refused declined bad".split(" "),
);

/** Class names match whatever their letter case, and with or without a final full stop. */
export function classKey(name: number | string): string {
  return String(name).toLowerCase().replace(/\.$/, "");
}

/** 1 or 0 for a class whose name tells its side, such as "yes" or "denied"; otherwise NaN. */
export function usualSide(key: string): number {
  return USUALLY_POSITIVE.has(key) ? 1 : USUALLY_NEGATIVE.has(key) ? 0 : NaN;
}

/** The declared class if it is one of the two, else the one whose name says so, else the later as scikit-learn sorts. */
export function positiveOfTwo(a: string, b: string, declared: string | undefined): string {
  const [keyA, keyB] = [classKey(a), classKey(b)];
  if (declared !== undefined && [keyA, keyB].includes(classKey(declared))) return classKey(declared) === keyA ? a : b;
  if (!Number.isNaN(Number(a) + Number(b))) return Number(a) > Number(b) ? a : b;
  if (usualSide(keyA) === 1 || usualSide(keyB) === 0) return a;
  if (usualSide(keyB) === 1 || usualSide(keyA) === 0) return b;
  return a > b ? a : b;
}
