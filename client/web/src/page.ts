// The server's own page: one viewer, and an address bar that follows it.
import { mount, parseLink, SPOT_KEYS, type Sightline } from "./sightline.js";

declare global {
  interface Window {
    sightline: Sightline;
  }
}

/** Safari refuses over 100 changes of the address in 30 s. */
const ADDRESS_EVERY_MS = 350;

const partsOf = (link: string): string[] => link.split("&").filter(Boolean);
const keyOf = (part: string): string => part.split("=")[0];

/** What the address says beside the spot, and goes on saying. */
function settingsInAddress(): string[] {
  return partsOf(location.hash.slice(1)).filter(
    (part) => ![...SPOT_KEYS, "token"].includes(keyOf(part)),
  );
}

function setAddress(parts: string[]): void {
  history.replaceState(null, "", `#${parts.join("&")}`);
}

/** Behind a proxy, other cities and other applications share the origin, and so the storage. */
const TOKEN_KEY = `sightline-token ${new URL(".", import.meta.url).href}`;

/** For as long as the tab is open. A browser may forbid even that. */
function keptToken(token?: string): string {
  try {
    if (token !== undefined) sessionStorage.setItem(TOKEN_KEY, token);
    return sessionStorage.getItem(TOKEN_KEY) ?? "";
  } catch {
    return token ?? "";
  }
}

const settings = settingsInAddress();
const [options, faults] = parseLink(location.hash.slice(1));
setAddress(partsOf(location.hash.slice(1)).filter((part) => keyOf(part) !== "token"));

let unwritten: string | undefined;
function writeAddress(): void {
  if (unwritten !== undefined) setAddress([unwritten, ...settings]);
  unwritten = undefined;
}

window.sightline = mount(document.body, {
  ...options,
  token: keptToken(options.token),
  onToken: keptToken,
  onFrame: () => dispatchEvent(new Event("sightline-frame")),
  onMove: (link) => {
    if (unwritten === undefined) setTimeout(writeAddress, ADDRESS_EVERY_MS);
    unwritten = link;
  },
  // The entry that is left keeps this view, and the moves that follow go into the new one.
  onJump: (link) => {
    setAddress([link, ...settings]);
    history.pushState(null, "", location.hash);
  },
});
window.sightline.focus();
if (faults.length > 0) window.sightline.announce(faults.join(" "));

// So that a link that is being copied has the last view and not one a moment older.
addEventListener("blur", writeAddress);

// Back fires no hashchange before the address has caught up with a jump.
addEventListener("popstate", () => {
  const [spot, newFaults] = parseLink(location.hash.slice(1));
  unwritten = undefined;
  if (spot.token !== undefined || settingsInAddress().join() !== settings.join())
    return location.reload();
  if (newFaults.length > 0) window.sightline.announce(newFaults.join(" "));
  window.sightline.goTo(spot);
});
