// The controls that Shiny lacks: sliders tied to boxes, drop zones, and forms sent as one input.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];

function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handle(element, event);
  });
}

// Back must not bring old choices into a new session's page.

all("input, select").forEach((control) => control.setAttribute("autocomplete", "off"));
addEventListener("pageshow", ({ persisted }) => persisted && location.reload());

// Forms. Each choice is filed under the token of the form's owner, as forms.py describes.

const TYPING_MS = 300;
const choices = {};
const due = new Map();
const choicesOf = ({ dataset: { input, token = "" } }) => ((choices[input] ??= {})[token] ??= {});

function sendChoices(isDue = () => true) {
  for (const [input, time] of due) {
    if (!isDue(time)) continue;
    due.delete(input);
    Shiny.setInputValue(input, structuredClone(choices[input]));
  }
}

// A choice that waits also waits for the server to be free, so a dragged slider queues no work.
function choose(form, values, waitMs) {
  Object.assign(choicesOf(form), values);
  due.set(form.dataset.input, Date.now() + (waitMs ?? 0));
  if (waitMs === undefined && isConnected()) sendChoices();
}

const isConnected = () => Shiny.shinyapp?.isConnected();
const isBusy = () => document.documentElement.classList.contains("shiny-busy");
setInterval(() => isConnected() && !isBusy() && sendChoices((time) => time <= Date.now()), 30);

on("submit", "form", (_, event) => event.preventDefault());
on("input", "form[data-input] [name]", (control) => {
  const { form, name, type } = control;
  const value = type === "checkbox" && !control.checked ? "" : control.value;
  const values = form.dataset.input === "compare-pipe" ? pipeChoices(name, value) : { [name]: value };
  choose(form, values, type === "text" ? TYPING_MS : undefined);
  if (form.dataset.input === "compare-pipe") showPipe(control);
  for (const label of all("[data-family]", form)) {
    label.hidden = label.dataset.family !== label.parentNode.querySelector("select").value;
  }
});
on("change", "form[data-input] [type=text]", () => sendChoices());
on("click", "button[data-choices]", ({ form, dataset }) => choose(form, JSON.parse(dataset.choices)));
on("click", ".undo", ({ form }) => {
  choices[form.dataset.input] = { ...choices[form.dataset.input], [form.dataset.token]: {} };
  choose(form, {});
  Shiny.setInputValue("compare-undone", true, { priority: "event" });
});

// The pipe. Its choices stay as they were typed, and the boxes only show them in either units.

const control = (name) => document.querySelector(`[data-input="compare-pipe"] [name="${name}"]`);
const examples = JSON.parse(control("example").dataset.examples);
const pipe = () => ({ units: "metric", ...examples[1], ...choicesOf(control("example").form) });
const sizeOf = (name) => document.querySelector(`.size[data-name="${name}"]`);

function unitsOf(name) {
  const size = sizeOf(name === "first" || name === "last" ? pipe().sweep : name);
  return size && JSON.parse(size.dataset.units);
}

// An inch mark, or any letter but an exponent's. It may come first, as in NPS 24.
const hasUnit = (text) => /["'″”]|(?!e[-+\d])[a-z]/i.test(text);

function pipeChoices(name, value) {
  if (name === "example") return { example: value, ...examples[value] };
  if (name === "sweep") return { sweep: value, first: "", last: "" };
  const isBareUs = unitsOf(name) && pipe().units === "us" && value.trim() && !hasUnit(value);
  const typed = { [name]: isBareUs ? value.trim() + unitsOf(name).us.unit : value };
  return ["units", "first", "last"].includes(name) ? typed : { example: "", ...typed };
}

function shownText(name) {
  const text = pipe()[name];
  if (!unitsOf(name) || !text.trim()) return text;
  const { metric, us } = unitsOf(name);
  const from = text.endsWith(us.unit) ? us : metric;
  const bare = from === us ? text.slice(0, -us.unit.length).trim() : text;
  const to = pipe().units === "us" ? us : metric;
  if (hasUnit(bare)) return text;
  if (from === to) return bare;
  const value = (Number(bare) * from.scale) / to.scale;
  // A fraction such as 1/2 keeps its meaning by showing its unit.
  return Number.isNaN(value) ? `${bare} ${from.unit}` : String(Number(value.toPrecision(6)));
}

function showPipe(inUse) {
  const now = pipe();
  for (const each of all('[data-input="compare-pipe"] :is([type=text], select)')) {
    if (each !== inUse && each.name in now) each.value = shownText(each.name);
  }
  for (const size of all(".size")) {
    const { unit, range } = unitsOf(size.dataset.name)[now.units];
    const slider = size.querySelector("[type=range]");
    size.querySelector(".unit").textContent = unit;
    [slider.min, slider.max, slider.step] = range;
    if (Number(control(size.dataset.name).value)) slider.value = control(size.dataset.name).value;
  }
  document.getElementById("compare-sweep_unit").textContent = unitsOf("first")?.[now.units].unit ?? "";
}

on("input", ".size [type=range]", (slider) => {
  choose(slider.form, pipeChoices(slider.closest(".size").dataset.name, slider.value), 0);
  showPipe();
});

// Buttons

on("click", ".plot", (plot) => plot.classList.toggle("enlarged"));
on("keydown", "body", (_, { key }) => key === "Escape" && all(".enlarged").forEach((plot) => plot.click()));
on("click", ".download", ({ id }) => {
  sendChoices();
  Shiny.setInputValue(id, true, { priority: "event" });
});
Shiny.addCustomMessageHandler("download", ({ name, base64 }) => {
  const bytes = Uint8Array.from(atob(base64), (letter) => letter.charCodeAt(0));
  const href = URL.createObjectURL(new Blob([bytes], { type: "application/octet-stream" }));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
});
on("click", ".copy", async (button) => {
  await navigator.clipboard.writeText(button.previousElementSibling.textContent);
  button.textContent = "Copied";
  setTimeout(() => (button.textContent = "Copy"), 1500);
});

// Files. One that is too large is not read, and the server says so.

let drops = 0;
const latest = {};

function send(zone, file) {
  const { input, token, maxBytes } = zone.dataset;
  const give = (value) => Shiny.setInputValue(input, value, { priority: "event" });
  const earlier = latest[input];
  earlier?.reader.abort();
  delete latest[input];
  zone.querySelector(".name").textContent = file?.name ?? "";
  if (!file) return give(null);

  const number = ++drops;
  const series = earlier?.name === file.name && earlier.token === token ? earlier.series : number;
  const about = { name: file.name, size: file.size, token, number, series };
  const reader = new FileReader();
  latest[input] = { ...about, reader };
  if (file.size > Number(maxBytes)) return give(about);
  give({ ...about, reading: true }); // So that the last file's results go at once.
  reader.onload = () => give({ ...about, base64: reader.result.split(",")[1] ?? "" });
  reader.onerror = () => give(about);
  reader.readAsDataURL(file);
}

on("change", ".drop", (zone, { target }) => {
  if (target.files.length) send(zone, target.files[0]);
  target.value = ""; // So that the same file can be chosen again once it has been corrected.
});
on("click", ".drop button", (button) => {
  send(button.closest(".drop"), null);
  button.closest(".drop").querySelector("input").focus();
});

// A file dropped anywhere goes to the view's main zone, or else the browser would open it.
const zoneAt = ({ target }) => target.closest(".drop") ?? target.closest(".view")?.querySelector(".drop.main");
const highlight = (zone) => all(".drop").forEach((each) => each.classList.toggle("over", each === zone));
on("dragover", "html", (_, event) => {
  event.preventDefault();
  highlight(zoneAt(event));
});
on("dragleave", "html", () => highlight(null));
on("drop", "html", (_, event) => {
  const [file] = event.dataTransfer.files;
  if (!file) return;
  event.preventDefault();
  highlight(null);
  if (zoneAt(event)) send(zoneAt(event), file);
});

// After a redraw: mark the controls that a message is about, and give back the keyboard's place.

let focused = null;
on("focusin", "body", (_, { target }) => (focused = target));

// A tab that is out of sight is not redrawn, so its message may be an old one.
function markFaults() {
  for (const view of all(".view")) {
    const inSight = all(".problem", view).filter((problem) => problem.offsetParent);
    const faults = inSight.map((problem) => problem.dataset.field);
    for (const each of all(":is(input, select)[data-field]", view)) {
      const invalid = faults.includes(each.dataset.field);
      each.setAttribute("aria-invalid", invalid);
      if (invalid && each.closest("details")) each.closest("details").open = true;
    }
  }
}

on("shown.bs.tab", "body", markFaults);
new MutationObserver(() => {
  markFaults();
  if (focused?.name && !focused.isConnected && document.activeElement === document.body) {
    const form = `[data-input="${focused.form?.dataset.input}"]`;
    all(`${form} [name]`).find(({ name }) => name === focused.name)?.focus();
  }
}).observe(document.body, { childList: true, subtree: true });

on("shown.bs.tab", '[data-value="figures"]', () => {
  document.querySelector("#figures-figure :checked")?.scrollIntoView({ block: "center" });
});

showPipe();
