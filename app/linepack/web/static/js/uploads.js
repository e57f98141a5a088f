// Uploading files. The server first says what it has understood; nothing is stored until that is confirmed.
import { post } from "./api.js";
import { dateInput } from "./date-field.js";
import { h } from "./dom.js";
import { amount, date, moment, number } from "./format.js";
import { answeringForm, confirmation, field, row, select, submit, words } from "./forms.js";
import { facts, fold, muted, note, notices } from "./parts.js";
import { t, word } from "./texts.js";

// Each option with its choices, or with an example where it is free text.
const OPTIONS = {
  decimal: ["point", "comma"],
  date_order: ["dmy", "mdy", "ymd"],
  delimiter: ["comma", "semicolon", "tab", "pipe"],
  quality_codes: ["opc_da", "opc_ua", "wincc", "one_good", "zero_good", "percent"],
  timezone: "Europe/Bucharest",
  encoding: "windows-1250",
  sheet: "",
};

const some = (names) =>
  names.slice(0, 12).join(", ") + (names.length > 12 ? `, … (${number(names.length)})` : "");
const counts = (source, ...names) => names.map((name) => [t(`upload.${name}`), number(source[name])]);

const readingsView = (loaded) =>
  loaded.files.map((file) => [
    h("h3", file.file),
    h(
      "div.columns.tight",
      facts(
        ...counts(file, "readings", "stored", "duplicates", "conflicts", "bad"),
        [t("upload.first"), moment(file.first_at)],
        [t("upload.last"), moment(file.last_at)],
      ),
      facts(
        ...Object.entries(file.understood).map(([name, value]) => [
          word("option", name),
          name === "sheet" ? value : word("choice", value),
        ]),
        ...Object.entries(file.skipped_rows).map(([reason, count]) => [
          t("upload.skipped", { reason: word("skipped", reason) }),
          number(count),
        ]),
      ),
    ),
    notices(file.warnings),
  ]);

const registerView = (loaded) => [
  !loaded.changed && note("info", t("upload.same_register")),
  h(
    "div.columns.tight",
    facts(...Object.entries(loaded.counts).map(([name, count]) => [word("table", name), number(count)])),
    facts(
      [t("record.register_version"), number(loaded.version)],
      [t("upload.valid_from"), loaded.valid_from ? date(loaded.valid_from) : t("upload.always")],
      [t("field.length"), amount("length_km", loaded.length_km)],
      ...Object.entries(loaded.changes).flatMap(([name, kinds]) =>
        Object.entries(kinds).map(
          ([kind, ids]) => ids.length > 0 && [`${word("table", name)}: ${word("upload", kind)}`, some(ids)],
        ),
      ),
    ),
  ),
  notices(loaded.warnings),
];

const nominationsView = (loaded) => [
  facts(...counts(loaded, "nominations", "points"), [t("upload.gas_days"), some(loaded.gas_days.map(date))]),
  notices(loaded.warnings),
];

const KINDS = {
  readings: { path: "/readings", view: readingsView },
  register: { path: "/network", view: registerView, day: "valid_from" },
  nominations: { path: "/nominations", view: nominationsView, day: "day" },
};

export function uploadForm(kind, done) {
  const { path, view, day } = KINDS[kind];
  const files = h("input", { type: "file", multiple: true, required: true });
  const controls = Object.fromEntries(
    Object.entries(OPTIONS).map(([name, choices]) => [
      name,
      Array.isArray(choices)
        ? select([["", t("upload.detect")], ...words("choice", choices)])
        : h("input", { placeholder: choices, maxlength: 100 }),
    ]),
  );
  const options = fold(
    t("upload.options"),
    row(Object.entries(controls).map(([name, control]) => field(t(`option.${name}`), control))),
  );
  if (day) controls[day] = dateInput(null, { required: false });
  const fields = [
    muted(t(`upload.${kind}_help`)),
    row(field(t("upload.files"), files), day && field(t(`upload.${day}`), controls[day])),
    options,
    h("div.tools", submit(t("upload.preview"))),
  ];
  return answeringForm(fields, async (answer) => {
    const query = Object.fromEntries(
      Object.entries(controls).map(([name, control]) => [name, control.value.trim()]),
    );
    const body = new FormData();
    for (const file of files.files) body.append("files", file);
    const preview = await post(path, { ...query, preview: true }, body).catch((error) => {
      // The refusal names the option that would settle it.
      options.open ||= Object.keys(OPTIONS).some((name) =>
        JSON.stringify([error.message, error.faults]).includes(`--${name.replace("_", "-")}`),
      );
      throw error;
    });
    const save = async () => {
      const loaded = await post(path, query, body);
      done();
      return [note("good", t(`upload.${kind}_saved`)), view(loaded)];
    };
    return [note("info", t("upload.not_saved")), view(preview), confirmation(t("upload.save"), answer, save)];
  });
}
