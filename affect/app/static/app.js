// The controls that Shiny lacks: sliders tied to boxes, drop zones, and forms sent as one input.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const changed = (control) => control.dispatchEvent(new Event("change", { bubbles: true }));

function on(type, selector, handle) {
  document.addEventListener(type, (event) => {
    const element = event.target.closest?.(selector);
    if (element) handle(element, event);
  });
}

// The pipe. Its boxes are the inputs, and everything else only fills them in.

const control = (name) => document.getElementById(`compare-${name}`);
const sizeOf = (name) => document.querySelector(`.size[data-name="${name}"]`);
const unitsOf = (name, system) => sizeOf(name) && JSON.parse(sizeOf(name).dataset.units)[system];
const chosenSystem = () => document.querySelector('[name="compare-units"]:checked').value;
let shownSystem = "metric";

// Six digits, or fewer where they are as good: 12.7 mm comes back from inches as 12.7.
function converted(text, name, from, to) {
  if (from === to || !sizeOf(name) || !text.trim()) return text;
  const value = (Number(text) * unitsOf(name, from).scale) / unitsOf(name, to).scale;
  // A fraction such as 1/2 keeps its meaning by being given its unit.
  if (Number.isNaN(value)) return /[a-z"'″”]/i.test(text) ? text : `${text} ${unitsOf(name, from).unit}`;
  const short = Number(value.toPrecision(4));
  return String(Math.abs(short / value - 1) < 6e-6 ? short : Number(value.toPrecision(6)));
}

// Every control changes in one go, so the server never sees inches beside millimetres.
function fill(values, from) {
  shownSystem = chosenSystem();
  for (const [name, text] of Object.entries(values)) {
    const quantity = name === "first" || name === "last" ? values.sweep : name;
    control(name).value = converted(text, quantity, from, shownSystem);
    changed(control(name));
  }
  showUnits();
}

function showUnits() {
  for (const size of all(".size")) {
    const { unit, range } = unitsOf(size.dataset.name, shownSystem);
    const slider = size.querySelector("[type=range]");
    size.querySelector(".unit").textContent = unit;
    [slider.min, slider.max, slider.step] = range;
    if (Number(control(size.dataset.name).value)) slider.value = control(size.dataset.name).value;
  }
  control("sweep_unit").textContent = unitsOf(control("sweep").value, shownSystem)?.unit ?? "";
}

on("change", ".examples", (select) => {
  const { values } = select.selectedOptions[0].dataset;
  if (values) fill(JSON.parse(values), "metric");
});
on("input", '[name="compare-units"]', (radio) => {
  changed(radio);
  const names = [...all(".size").map((size) => size.dataset.name), "sweep", "first", "last"];
  fill(Object.fromEntries(names.map((name) => [name, control(name).value])), shownSystem);
});
on("input", "#compare-sweep", ({ value }) => fill({ sweep: value, first: "", last: "" }, chosenSystem()));
on("input", ".size, #compare-grade, #compare-location", () => (control("example").value = ""));
on("input", ".size [type=text]", showUnits);

// While a slider is dragged, its latest value goes whenever the server is free, so none queue up.
const waiting = new Set();
setInterval(() => {
  if (document.documentElement.classList.contains("shiny-busy")) return;
  waiting.forEach(changed);
  waiting.clear();
}, 30);
on("input", ".size [type=range]", (slider) => {
  const box = control(slider.closest(".size").dataset.name);
  box.value = slider.value;
  waiting.add(box);
});

// Forms and buttons that the server draws.

on("submit", "form", (_, event) => event.preventDefault());
on("change", "form[data-input]", (form) => {
  for (const label of all("[data-family]", form)) {
    label.hidden = label.dataset.family !== label.parentNode.querySelector("select").value;
  }
  Shiny.setInputValue(form.dataset.input, Object.fromEntries(new FormData(form)));
});
on("click", "button[data-input]", ({ dataset }) => {
  Shiny.setInputValue(dataset.input, JSON.parse(dataset.value));
});
on("click", ".copy", async (button) => {
  await navigator.clipboard.writeText(button.previousElementSibling.textContent);
  button.textContent = "Copied";
  setTimeout(() => (button.textContent = "Copy"), 1500);
});

// Files. One that is too large is not read, and the server says so.

function send(zone, file) {
  const give = (value) => Shiny.setInputValue(zone.dataset.input, value, { priority: "event" });
  zone.classList.toggle("has-file", Boolean(file));
  zone.querySelector(".name").textContent = file?.name ?? "";
  zone.reader?.abort();
  if (!file) return give(null);
  const about = { name: file.name, size: file.size };
  if (file.size > Number(zone.dataset.maxBytes)) return give(about);
  const reader = (zone.reader = new FileReader());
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

// A file dropped anywhere goes to the view's last zone, or else the browser would open it.
const zoneAt = ({ target }) => target.closest(".drop") ?? all(".drop", target.closest(".view") ?? document.head).pop();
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

new MutationObserver(() => {
  for (const view of all(".view")) {
    const faults = all(".problem", view).map((problem) => problem.dataset.field);
    for (const holder of all("[data-field]:not(.problem)", view)) {
      const invalid = faults.includes(holder.dataset.field);
      all("input", holder).forEach((box) => box.setAttribute("aria-invalid", invalid));
      const details = holder.closest("details");
      if (invalid && details) details.open = true;
    }
  }
  if (focused?.name && !focused.isConnected && document.activeElement === document.body) {
    document.getElementsByName(focused.name)[0]?.focus();
  }
}).observe(document.body, { childList: true, subtree: true });

on("shown.bs.tab", '[data-value="figures"]', () => {
  document.querySelector("#figures-figure :checked")?.scrollIntoView({ block: "center" });
});

showUnits();
