# Each call is run by the Python client, whose model is "m". `decoded` is what the TypeScript decoder must make of the
# bytes that it sends, written from docs/python.md; `invalid` counts the rows that the client must drop.
- name: every field
  call: >-
    log_prediction({"age": 41, "job": "clerk"}, score=0.31, prediction=0, id="r-17", attributes={"sex": "F"}, label=1,
    time="2026-03-04T11:15:00+01:00", model="loan", version=7)
  decoded:
    - {
        model: loan,
        version: "7",
        id: r-17,
        time: "2026-03-04T10:15:00.000Z",
        features: { age: 41, job: clerk },
        attributes: { sex: F },
        outputs: { score: 0.31, prediction: 0, label: 1 },
      }
- name: NumPy scalars
  call: >-
    log_prediction({"a": np.int8(-3), "b": np.float32(0.1), "c": np.bool_(True), "d": np.str_("x"), "e": np.array(2.5),
    "f": np.longdouble(1.5), "g": np.timedelta64(1500, "ms"), "h": np.datetime64("2026-03-04T10:15:00.000000001")},
    score=np.float16(0.5), id=np.int64(17))
  decoded:
    - {
        id: "17",
        features: { a: -3, b: 0.1, c: "true", d: x, e: 2.5, f: 1.5, g: 1.5, h: "2026-03-04T10:15:00" },
        outputs: { score: 0.5 },
      }
- name: every kind of missing
  call: >-
    log_prediction(dict(enumerate([None, float("nan"), np.float32("nan"), pd.NA, pd.NaT, np.datetime64("NaT"),
    np.timedelta64("NaT"), Decimal("sNaN"), np.ma.masked, 1])), prediction=1, id=pd.NA, time=pd.NaT)
  decoded:
    - { id: null, features: { 0: null, 1: null, 2: null, 3: null, 4: null, 5: null, 6: null, 7: null, 8: null, 9: 1 } }
- name: infinities, and a model that answers NaN
  call: 'log_prediction({"a": np.inf, "b": Decimal("-Infinity")}, score=np.nan)'
  decoded: [{ features: { a: .inf, b: -.inf }, outputs: { score: null } }]
- name: the standard library's types
  call: >-
    log_prediction({"a": Decimal("19.99"), "b": Fraction(1, 4), "c": date(2026, 3, 4), "d": HTTPStatus.OK, "e": b"ab",
    "f": "größe\n\ud800"}, prediction=True, id=UUID(int=1))
  decoded:
    - {
        id: 00000000-0000-0000-0000-000000000001,
        outputs: { prediction: "true" },
        features: { a: 19.99, b: 0.25, c: "2026-03-04", d: 200, e: ab, f: "größe\n\ufffd" },
      }
- name: ids above 2^53 keep their digits
  call: "log_label([2**53 + 1, np.uint64(2**64 - 1), Decimal(2**53 + 1), 17.0, 0], np.array([1, 0, 1, 0, 1]))"
  decoded:
    - { model: m, id: "9007199254740993", label: 1 }
    - { id: "18446744073709551615", label: 0 }
    - { id: "9007199254740993", label: 1 }
    - { id: "17", label: 0 }
    - { id: "0", label: 1 }
- name: times, on a machine in Tokyo
  call: >-
    log_prediction([[1]] * 5, score=[1] * 5, time=[datetime(2026, 3, 4, 10, 15), np.datetime64("2026-03-04T10:15", "ns"),
    datetime(2026, 3, 4, 10, 15, 30, tzinfo=timezone(timedelta(seconds=30))), 1772619300,
    pd.Timestamp("2026-03-04T05:15:00.000000001-05:00")])
  decoded: [&quarter { time: "2026-03-04T10:15:00.000Z" }, *quarter, *quarter, *quarter, *quarter]
- name: nested features
  call: 'log_prediction({"user": {"age": 41}, "vector": np.array([1.5, 2])}, score={"no": 0.25, "yes": 0.75})'
  decoded: [{ features: { user.age: 41, vector.0: 1.5, vector.1: 2 }, outputs: { score: 0.75 } }]
- name: one row with scikit-learn's answers for a batch of one
  call: 'log_prediction(pd.Series({"a": 1, "b": "x"}), score=np.array([[0.25, 0.75]]), prediction=np.array([1]))'
  decoded: [{ features: { a: 1, b: x }, outputs: { score: 0.75, prediction: 1 } }]
- name: a DataFrame, by position whatever the index
  call: >-
    log_prediction(pd.DataFrame({"big": [2**53 + 1, 2], "f": np.float32([0.1, np.nan]), "n": pd.array([None, 3]),
    "c": pd.Categorical(["x", None]), "t": pd.to_datetime(["2026-03-04", None])}, index=[9, 0]),
    score=pd.Series(np.float32([0.3, 0.6]), index=[0, 9]), id=pd.Index([9, 0]), attributes={"sex": ["F", "M"], "site": "n"},
    time=pd.Series(pd.to_datetime(["2026-03-04T10:15"] * 2)))
  decoded:
    - {
        id: "9",
        time: "2026-03-04T10:15:00.000Z",
        attributes: { sex: F, site: n },
        outputs: { score: 0.3 },
        features: { big: "9007199254740993", f: 0.1, n: null, c: x, t: "2026-03-04T00:00:00" },
      }
    - {
        id: "0",
        features: { big: 2, f: null, n: 3, c: null, t: null },
        attributes: { sex: M, site: n },
        outputs: { score: 0.6 },
      }
- name: a matrix with three classes
  call: 'log_prediction(np.float32([[0.1, 2], [3, 4]]), score=pd.DataFrame([[0.5, 0.3, 0.2]] * 2, columns=list("abc")))'
  decoded:
    - { features: { x0: 0.1, x1: 2 }, outputs: { "score:a": 0.5, "score:b": 0.3, "score:c": 0.2 } }
    - { features: { x0: 3, x1: 4 } }
- name: a record array
  call: 'log_prediction(np.array([(1, 2.5), (3, 4)], dtype=[("a", "i4"), ("b", "f8")]), prediction=[[7.5], [8]])'
  decoded: [{ features: { a: 1, b: 2.5 }, outputs: { prediction: 7.5 } }, { features: { a: 3, b: 4 } }]
- name: one bad row costs only itself
  call: 'log_prediction([{"a": 1}, {"a": object()}, {"a": 3}], score=(0.1, 0.2, 0.3))'
  decoded: [{ features: { a: 1 } }, { features: { a: 3 } }]
  invalid: 1
- { name: an empty batch, call: "log_prediction(pd.DataFrame(), score=[])" }
- { name: no output, call: 'log_prediction({"a": 1})', invalid: 1 }
- { name: no features, call: "log_prediction(None, score=1)", invalid: 1 }
- { name: too few scores, call: "log_prediction(np.ones((3, 2)), score=[1, 2])", invalid: 3 }
- { name: one id for a batch, call: "log_prediction(np.ones((2, 2)), score=[1, 2], id=1)", invalid: 2 }
- { name: a dict of columns, call: 'log_prediction({"a": [1, 2]}, score=[0.1, 0.2])', invalid: 1 }
- {
    name: a repeated column,
    call: 'log_prediction(pd.DataFrame([[1, 2]] * 2, columns=["a", "a"]), score=[1, 1])',
    invalid: 2,
  }
- { name: a cycle, call: "log_prediction((d := {}).setdefault(0, d), score=1)", invalid: 1 }
- { name: too many features, call: "log_prediction(np.ones(4097), score=1)", invalid: 1 }
- { name: too many bytes, call: 'log_prediction({"a": "hunter2" * 200_000}, score=1)', invalid: 1 }
- { name: a missing label, call: 'log_label("r-17", np.nan)', invalid: 1 }
