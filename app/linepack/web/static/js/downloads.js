// Exports, and the auditor's check of the history.
import { download, get } from "./api.js";
import { dateInput } from "./date-field.js";
import { h } from "./dom.js";
import { number } from "./format.js";
import { answeringForm, field, row, select, submit, words } from "./forms.js";
import { english, facts, muted, note, noticeItem, notices, shortList } from "./parts.js";
import { language, may } from "./setup.js";
import { t, word } from "./texts.js";

const VERIFY_TIMEOUT_MS = 3_600_000;

export function exportForm(firstDay, lastDay) {
  const tables = words("table", ["pipes", "zones", "points", "system", "balance"]).map(([name, text]) => [
    `${name}.csv`,
    `${text} (CSV)`,
  ]);
  const others = [
    ["workbook.xlsx", t("export.workbook")],
    may("auditor") && ["bundle.zip", t("export.bundle")],
  ].filter(Boolean);
  const file = select([...tables, ...others], null, {
    onchange: () => (format.hidden = !file.value.endsWith(".csv")),
  });
  const [first, last] = [dateInput(firstDay), dateInput(lastDay)];
  const dialect = select(words("dialect", ["plain", "excel-ro"]), language === "ro" ? "excel-ro" : "plain");
  const format = field(t("export.dialect"), dialect);
  const fields = [
    row(field(t("export.what"), file), field(t("export.from"), first), field(t("export.to"), last), format),
    h("div.tools", submit(t("export.download"))),
  ];
  return answeringForm(fields, async () => {
    const name = await download(`/exports/${file.value}`, {
      from: first.value,
      to: last.value,
      dialect: format.hidden ? null : dialect.value,
    });
    return note("good", t("export.done", { name }));
  });
}

export function verificationForm() {
  const [first, last] = [dateInput(null, { required: false }), dateInput(null, { required: false })];
  const head = h("input", { autocomplete: "off", placeholder: "SEQ:HASH" });
  const fields = [
    muted(t("verify.help")),
    row(field(t("export.from"), first), field(t("export.to"), last), field(t("verify.head"), head)),
    h("div.tools", submit(t("verify.submit"))),
  ];
  return answeringForm(fields, async () => {
    const found = await get(
      "/verification",
      { from: first.value, to: last.value, head: head.value.trim() },
      VERIFY_TIMEOUT_MS,
    );
    return [
      found.intact
        ? note("good", t("verify.intact"))
        : note("bad", h("b", t("verify.damaged", { count: number(found.damage_count) }))),
      !found.intact && shortList(found.damage.map((damage) => noticeItem("bad", english(damage.message)))),
      notices(found.warnings),
      facts(...Object.entries(found.counts).map(([name, count]) => [word("verify", name), number(count)]), [
        t("verify.chain_head"),
        h("code.digest", found.chain_head),
      ]),
    ];
  });
}
