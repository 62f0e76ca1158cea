let layout, rows, retry, queue = Promise.resolve(), changes = 0, lost;
const add = (parent, tag, fields) => parent.appendChild(Object.assign(document.createElement(tag), fields));

// Adds an entity to the page, and returns what shows its value.
function row(entity) {
  const {name, kind, min, max, step, maxLength, decimals, unit = ""} = entity, parts = [];
  const title = name.replaceAll("_", " "), line = add($("list"), "p", {id: "e-" + name});
  // `part` is a field of a light's value.
  const control = (tag, fields, part, words = []) => {
    const it = add(line, tag, {ariaLabel: title + " " + (part ?? ""), ...fields});
    const key = it.type == "checkbox" ? "checked" : "value";
    words.map(word => it.add(new Option(word, word)));
    // A new value must not replace what is being typed or dragged.
    it.oninput = () => it.busy = true;
    it.onblur = () => it.busy = false;
    it[tag == "button" ? "onclick" : "onchange"] = () => send(name, part ? JSON.stringify({[part]: it[key]}) : it[key], it);
    parts.push(value => it.busy || tag == "button" || (it[key] = (part ? value?.[part] : value) ?? ""));
  };
  add(line, "b").append(title);
  const shown = add(line, "span");
  if (kind == "switch") control("input", {type: "checkbox"});
  if (kind == "number") control("input", {type: "number", min, max, step}), line.append(unit);
  if (kind == "text") control("input", {maxLength});
  if (kind == "select") control("select", {}, null, entity.options);
  if (kind == "button") control("button", {value: "press", textContent: "Press"});
  if (kind == "light") control("input", {type: "checkbox"}, "on");
  if (entity.hasBrightness) control("input", {type: "range", max: 255}, "brightness");
  if (entity.hasColor) control("input", {type: "color"}, "color");
  if (entity.effects) control("select", {}, "effect", entity.effects);
  return ({value}) => {
    shown.textContent = kind == "button" ? "" : value == null ? "unavailable" : parts[0] ? "" :
      kind == "sensor" ? (decimals ? value.toFixed(decimals) : value) + " " + unit : value ? "on" : "off";
    parts.map(show => show(value));
  };
}

function send(name, value, it) {
  retry = () => send(name, value, it);
  // One at a time, so that the last one wins.
  queue = queue.then(async () => {
    say(await api("/api/entities", {name, value}).then(() => "", error => error.message));
    it.busy = false;
    changes++;
    refresh();
  });
}

async function refresh() {
  try {
    const before = changes, {entities} = await api("/api/entities");
    // An update can change the entities themselves.
    const now = JSON.stringify(entities.map(it => ({...it, value: 0})));
    if (layout != now) layout = now, $("list").replaceChildren(), rows = entities.map(row);
    // A list that was asked for before a command ended may be out of date.
    if (before == changes) entities.map((it, at) => rows[at](it));
    if (lost) say(lost = "");
  } catch (error) {
    say(lost = error.message);
  }
}

$("login").onsubmit = event => {
  event.preventDefault();
  secret = $("secret").value.trim();
  retry();
};
api("/api/network/status").then(({wifi}) => $("node").append(document.title = wifi.hostname));
// No WebSocket: a browser cannot send a locked node's login for one, and a chip has room for only three.
(async function poll() {
  document.hidden || await refresh();
  setTimeout(poll, 1000);
})();
