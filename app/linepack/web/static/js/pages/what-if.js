// Studies from a stored day or the live state: the new steady state, or the hours after an outage.
import { get, post } from "../api.js";
import { askedOf, askedRecord, dayPicker, noRecord, tabs } from "../choosing.js";
import { h } from "../dom.js";
import { date } from "../format.js";
import {
  answeringForm,
  checkbox,
  field,
  numberIn,
  numberInput,
  row,
  select,
  submit,
  tick,
} from "../forms.js";
import { card, heading, muted } from "../parts.js";
import { scenarioEditor } from "../scenario.js";
import { asked } from "../setup.js";
import { steadyResult, transientResult } from "../study-results.js";
import { t } from "../texts.js";

const STUDIES = ["steady", "outage"];

export async function draw() {
  const record = await askedRecord();
  if (!record) return noRecord(t("page.what-if"));
  const study = askedOf("study", STUDIES);
  const isOutage = study === "outage";
  const network = await get("/network", { version: record.register_version });
  const editor = scenarioEditor(network, record, isOutage);
  const [largest] = record.points
    .filter((point) => point.direction === "entry")
    .sort((a, b) => b.flow_sm3_h - a.flow_sm3_h);
  // From a breach in the forecast, the first question is what happens if nothing is done.
  if (!asked("base")) editor.add(isOutage && largest ? { element: largest.id, value: "0" } : {});
  const base = select(
    [
      ["day", t("study.from_day", { day: date(record.gas_day) })],
      ["live", t("study.from_live")],
    ],
    asked("base"),
  );
  const [hours, margin, outages] = [numberInput("24"), checkbox(), checkbox()];

  async function solve() {
    const path = isOutage ? "/studies/transient" : "/studies/steady";
    const start = {
      base: base.value,
      day: base.value === "day" ? record.gas_day : null,
      ...(isOutage && { hours: numberIn(hours) }),
    };
    const changes = editor.changes();
    const result = await post(
      path,
      {},
      { ...start, changes, ...(!isOutage && { margin: margin.checked, outages: outages.checked }) },
    );
    // The model's own figures are the fair comparison: the record's differ from them by the gauges' errors.
    const unchanged = changes.length ? await post(path, {}, start).catch(() => null) : null;
    const drawn = base.value === "live" ? await get("/network") : network;
    return isOutage
      ? transientResult(drawn, result, unchanged, record.system)
      : steadyResult(drawn, result, unchanged);
  }

  const form = card(
    t(`study.${study}`),
    muted(t(`study.${study}_help`)),
    row(field(t("study.start"), base), isOutage && field(t("study.hours"), hours)),
    editor.element,
    h(
      "div.tools",
      submit(t("study.solve")),
      !isOutage && [tick(t("study.margin"), margin), tick(t("study.outages"), outages)],
    ),
  );
  return [
    heading(t("page.what-if"), tabs("study", STUDIES), dayPicker(record.gas_day)),
    answeringForm(form, solve),
  ];
}
