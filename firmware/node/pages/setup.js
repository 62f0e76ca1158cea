// The chosen name, when it is not text.
let hex;
const ask = (path, fields) => api("/api/network/" + path, fields);
const action = (id, work) => async event => {
  event?.preventDefault();
  $(id).disabled = true;
  await work().catch(error => say(error.message));
  $(id).disabled = false;
};
function offer(network) {
  const button = document.createElement("button"), detail = document.createElement("small");
  detail.textContent = (network.encryption_type == 7 ? "open, " : "") + network.rssi + " dBm";
  button.append(network.ssid, detail);
  button.onclick = () => { $("ssid").value = network.ssid; hex = network.ssid_hex; $("password").focus() };
  return button;
}
$("ssid").oninput = () => hex = null;
$("scan").onclick = action("scan", async () => {
  say("Scanning...");
  await ask("wifi/scan", {});
  let found, tries = 30;
  do {
    await new Promise(done => setTimeout(done, 500));
    found = await ask("wifi/scan");
  } while (found.scanning && --tries);
  const seen = new Set([""]), name = network => network.ssid_hex || network.ssid;
  const networks = found.access_points.filter(network => !seen.has(name(network)) && seen.add(name(network)));
  $("list").replaceChildren(...networks.map(offer));
  if (!$("join").disabled && $("note").textContent == "Scanning...") say(networks.length ? "" : "No network was found.");
});
$("login").onsubmit = event => {
  event.preventDefault();
  secret = $("secret").value.trim();
  $("scan").click();
};
$("form").onsubmit = action("join", async () => {
  const ssid = $("ssid").value;
  await ask("wifi/config", {...hex ? {ssid_hex: hex} : {ssid}, password: $("password").value});
  say(`Saved. The node restarts and joins ${ssid}. If it cannot, it comes back as it was.`);
});
ask("status").then(({wifi}) => {
  $("node").textContent = wifi.hostname + (wifi.connected ? " is on " + wifi.ssid : " is on no network") + "." +
    (wifi.problem ? " It could not join: " + wifi.problem + "." : "");
  $("scan").click();
}, error => say(error.message));
