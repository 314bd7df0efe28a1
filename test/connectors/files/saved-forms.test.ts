import { describe, expect, test } from "vitest";
import { InputError } from "../../../src/errors.js";
import { read } from "./support.js";

const CLEAN = "age,income,city,score\n41,1234.5,Zürich €,0.31\n35,-310.75,Oslo,0.5\n28,,Oslo,1\n";
const LINES = CLEAN.trim().split("\n");
const eachLine = (change) => LINES.map(change).join("\n");
const afterHeader = (line) => [LINES[0], line, ...LINES.slice(1)].join("\n");
const GERMAN = CLEAN.replaceAll(",", ";").replaceAll(".", ",");
const CP1252 = Buffer.from(CLEAN.replace("€", "\x80"), "latin1");

test.each([
  ["clean", CLEAN],
  ["a byte-order mark", `\ufeff${CLEAN}`],
  ["a mark that outranks --encoding", `\ufeff${CLEAN}`, { encoding: "windows-1252" }],
  ["UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\ufeff${CLEAN}`, "utf16le").swap16()],
  ["UTF-16 without a mark", Buffer.from(CLEAN, "utf16le")],
  ["a named code page", CP1252, { encoding: "windows-1252" }],
  ["separate accents", CLEAN.normalize("NFD")],
  ["CRLF", CLEAN.replaceAll("\n", "\r\n")],
  ["CR", CLEAN.replaceAll("\n", "\r")],
  ["tabs", CLEAN.replaceAll(",", "\t")],
  ["a named delimiter", CLEAN.replaceAll(",", "~"), { delimiter: "~" }],
  ["a sep= line", `sep=~\n${CLEAN.replaceAll(",", "~")}`],
  ["semicolons and decimal commas", GERMAN],
  ["points between thousands", GERMAN.replace("1234", "1.234")],
  ["spaces between thousands", GERMAN.replace("1234", "1\u202f234")],
  ["commas between thousands", CLEAN.replace("1234.5", '"1,234.5"')],
  ["a negative in brackets", CLEAN.replace("-310.75", "(310.75)")],
  ["a trailing minus", CLEAN.replace("-310.75", "310.75-")],
  ["full-width digits", CLEAN.replace("41", "４１")],
  ["a spreadsheet error", CLEAN.replace("28,", "28,#DIV/0!")],
  ["a question mark for a number", CLEAN.replace("28,", "28,?")],
  ["a named sentinel", CLEAN.replace("28,", "28,-999.0"), { missing: ["-999"] }],
  ["quotes everywhere", eachLine((line) => `"${line.replaceAll(",", '", "')}"`)],
  ["stray spaces and capitals", CLEAN.replace("score", "SCORE").replaceAll(",", " , ")],
  ["a title", `Loans, March\n\n${CLEAN}`],
  ["export details", `Loans,,,\nExported,2026-03-04,,\nRows,3,,\n,,,\n${CLEAN}`],
  ["export details nearly as wide", `Exported,2026-03-04,by Ann\n${CLEAN}`],
  ["group names above the header", `Applicant,,,Model\n${CLEAN}`],
  ["empty rows", `\n\n${afterHeader(" \n,,,")}\n,,,\n\n`],
  ["empty columns", eachLine((line) => `,${line.replace(",", ",,")},,`)],
  ["a delimiter after the rows only", eachLine((line, index) => (index ? `${line},` : line))],
  ["a delimiter after the header only", eachLine((line, index) => (index ? line : `${line},`))],
  ["an unnamed index", eachLine((line, index) => `${index ? index - 1 : ""},${line}`)],
  ["an index saved twice", eachLine((line, index) => `${index ? "7,7" : ",Unnamed: 0"},${line}`)],
  ["R's row names", eachLine((line, index) => (index ? `"${index}",${line}` : line))],
  ["two files joined", [...LINES.slice(0, 3), `\ufeff${LINES[0]}`, LINES[3]].join("\n")],
])("%s gives the clean result", async (_, content, settings = {}) => {
  const { names, features, outputs, rejections } = await read(content, settings);
  expect(rejections).toEqual([]);
  expect(names).toEqual(["age", "income", "city"]);
  expect(features).toEqual([
    { age: 41, income: 1234.5, city: "Zürich €" },
    { age: 35, income: -310.75, city: "Oslo" },
    { age: 28, income: null, city: "Oslo" },
  ]);
  expect(outputs).toEqual([{ score: 0.31 }, { score: 0.5 }, { score: 1 }]);
});

test.each([
  ["dashes", afterHeader("-,-,,-"), {}, 2],
  ["one unit", afterHeader("years,,,"), {}, 2],
  ["units", afterHeader("years,EUR,,"), { headerLine: 1 }, 2],
  ["totals", `${CLEAN}Total,923.75,,1.81\n`, {}, 5],
])("a row of %s is rejected, not read as an event", async (_, content, settings, position) => {
  expect(await read(content, settings)).toMatchObject({ features: { length: 3 }, rejections: [{ position }] });
});

test.each([
  ["one column", "x\n1\n2\n", [{ x: 1 }, { x: 2 }]],
  ["one column after an index", ",x\n0,5\n1,7\n", [{ x: 5 }, { x: 7 }]],
  ["numbered columns", "0,1,2\n5,3,8\n", [{ 0: 5, 1: 3, 2: 8 }]],
  [
    "only text",
    "Staff\nname,job\nAnn,None\nBo,?\n",
    [
      { name: "Ann", job: "None" },
      { name: "Bo", job: "?" },
    ],
  ],
  ["codes", "zip,key\n01234,9007199254740993\n", [{ zip: "01234", key: "9007199254740993" }]],
  ["addresses", "ip,x\n192.168.100.200,1.125\n", [{ ip: "192.168.100.200", x: 1.125 }]],
  [
    "a category called Total",
    "kind,x\nTotal,1\nPart,2\n",
    [
      { kind: "Total", x: 1 },
      { kind: "Part", x: 2 },
    ],
  ],
  ["a line break in a cell", 'a,b\n1,"x\n\ny, ""z"""\n', [{ a: 1, b: 'x\n\ny, "z"' }]],
  ["an inch mark", 'a,b\n1,5" pipe\n', [{ a: 1, b: '5" pipe' }]],
  [
    "a mark shown only further down",
    "a;b\n1.234;1\n2;0,5\n",
    [
      { a: 1234, b: 1 },
      { a: 2, b: 0.5 },
    ],
  ],
  ["no rows", "a,b\n", []],
])("a table with %s is read as written", async (_, content, features) => {
  expect(await read(content)).toMatchObject({ features, rejections: [] });
});

describe("an ambiguous file stops with the line, the value and the option", () => {
  const dated = (time) => `t,x\n${time},1\n`;
  test.each([
    [CP1252, /line 2: "Z.rich".*--encoding/, { encoding: "cp1252" }, { features: { 0: { city: "Zürich €" } } }],
    ["a;b\n1;1.234\n", /line 2: "1.234".*--decimal/, { decimal: "comma" }, { features: [{ b: 1234 }] }],
    ['a,b\n1,"1,234"\n', /line 2: "1,234".*--decimal/, { decimal: "point" }, { features: [{ b: 1234 }] }],
    ["a;b\n0,5;0.5\n", /line 2: "0.5".*"0,5".*--decimal/, { decimal: "point" }, { features: [{ a: "0,5", b: 0.5 }] }],
    ["a;b,c\nx;1,5\n", /line 1.*--delimiter/, { delimiter: ";" }, { features: [{ "b,c": 1.5 }] }],
    ["7,3\n5,9\n", /line 1 looks like data.*--header-line/, { headerLine: 1 }, { names: ["7", "3"] }],
    ["in,out\na,b\n1,2\n3,5\n", /lines 1 and 2.*--header-line/, { headerLine: 2 }, { names: ["a", "b"] }],
    ["By,Ann\n\na,b\nx,2\ny,5\n", /lines 1 and 3.*--header-line/, { headerLine: 3 }, { names: ["a", "b"] }],
    [
      dated("03/04/2026"),
      /line 2.*"03\/04\/2026".*--date-order/,
      { dateOrder: "dmy" },
      { times: [Date.UTC(2026, 3, 3)] },
    ],
    [dated("26/03/04"), /line 2.*--date-order ymd/, { dateOrder: "ymd" }, { times: [Date.UTC(2026, 2, 4)] }],
    [
      dated("46085.5"),
      /line 2.*"46085.5".*--time-numbers/,
      { timeNumbers: "excel" },
      { times: [Date.UTC(2026, 2, 4, 12)] },
    ],
  ])("case %#", async (content, message, option, expected) => {
    const settings = String(content).startsWith("t,") ? { time: "t" } : {};
    await expect(read(content, settings)).rejects.toThrow(InputError);
    await expect(read(content, settings)).rejects.toThrow(message);
    expect(await read(content, { ...settings, ...option })).toMatchObject(expected);
  });
});

describe("times", () => {
  const timesOf = async (...cells) => (await read(`t\tx\n${cells.join("\t1\n")}\t1`, { time: "t" })).times;

  test.each([
    "2026-03-14T22:15:00Z",
    "2026-03-15 03:45:00+05:30",
    "2026/3/14 22:15",
    "14.03.2026 22:15:00",
    "3/14/2026 10:15 PM",
    "3/14/26 10:15:00 pm",
    "14-Mar-26 22:15",
    "March 14, 2026 10:15 PM",
    "Sat, 14 Mar 2026 22:15:00 GMT",
    "14/Mar/2026:17:15:00 -0500",
    "2026年3月14日 22:15",
    "20260314T221500Z",
    "1773526500",
    "1773526500000",
  ])("%s", async (text) => expect(await timesOf(text)).toEqual([Date.UTC(2026, 2, 14, 22, 15)]));

  test("one date that can only be read one way settles the others", async () => {
    expect(await timesOf("03/04/2026", "2026-01-02", "2026-01-03", "2026-01-04", "13/04/2026")).toMatchObject({
      0: Date.UTC(2026, 3, 3),
      length: 5,
    });
    expect((await timesOf("03/04/2026", "04/13/2026"))[0]).toBe(Date.UTC(2026, 2, 4));
  });

  test("12 AM is midnight, and an empty time is unknown", async () => {
    expect(await timesOf("3/14/2026 12:00 AM", "")).toEqual([Date.UTC(2026, 2, 14), NaN]);
  });
});
