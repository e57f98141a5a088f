// Exports.
import { download } from "./api.js";
import { h } from "./dom.js";
import { answeringForm, field, row, select, submit, words } from "./forms.js";
import { note } from "./parts.js";
import { language } from "./setup.js";
import { t } from "./texts.js";

export const saved = (name) => note("good", t("export.done", { name }));

export function exportForm(firstDay, lastDay) {
  const table = select(words("table", ["pipes", "zones", "points", "system", "balance"]));
  const [first, last] = [firstDay, lastDay].map((value) =>
    h("input", { type: "date", value, required: true }),
  );
  const dialect = select(words("dialect", ["plain", "excel-ro"]), language === "ro" ? "excel-ro" : "plain");
  const fields = [
    row(
      field(t("export.table"), table),
      field(t("export.from"), first),
      field(t("export.to"), last),
      field(t("export.dialect"), dialect),
    ),
    h("div.tools", submit(t("export.csv"))),
  ];
  return answeringForm(fields, async () =>
    saved(
      await download(`/exports/${table.value}.csv`, {
        from: first.value,
        to: last.value,
        dialect: dialect.value,
      }),
    ),
  );
}
