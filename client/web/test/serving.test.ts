// How the page and its socket are served.
import assert from "node:assert/strict";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer, get, type IncomingMessage } from "node:http";
import { connect, createServer as createTcpServer } from "node:net";
import { after, test } from "node:test";

import { apart, launch, Tab } from "./support/browser";
import { run, scratch, Service, source, until, withServer } from "./support/programs";
import { makeVillage } from "./support/village";

const city = makeVillage();
const browser = await launch();
after(() => browser.close());

test("the page loads only from its server, and is under 250 kB", () =>
  withServer(city, [], async (server) => {
    const tab = await Tab.open(browser, `http://${server.http}/`);
    const fetched = tab.requests.filter((url) => !url.startsWith("blob:"));
    assert.deepEqual([...new Set(fetched.map((url) => new URL(url).host))], [server.http]);
    let bytes = 0;
    for (const url of fetched.filter((own) => own.startsWith("http"))) {
      const request = get(url, { headers: { "accept-encoding": "gzip" }, agent: false });
      const [response] = (await once(request, "response")) as [IncomingMessage];
      assert.equal(response.headers["content-encoding"], "gzip");
      for await (const part of response) bytes += (part as Buffer).length;
    }
    assert(bytes > 20_000 && bytes < 250_000, `${bytes} bytes`);
    await tab.close();
  }));

test("over TLS it asks for the token, and keeps it out of addresses and logs", () => {
  const [certificate, key, token] = [
    scratch("cert.pem"),
    scratch("key.pem"),
    scratch("token", "s3cret+1"),
  ];
  run(
    "openssl",
    ..."req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost".split(" "),
    "-keyout",
    key,
    "-out",
    certificate,
  );
  const flags = ["--tls-cert", certificate, "--tls-key", key, "--token-file", token, "--verbose"];
  return withServer(city, flags, async (server) => {
    const asked = await Tab.blank(browser, { ignoreHTTPSErrors: true });
    await asked.page.goto(`https://${server.http}/`);
    for (const guess of ["s3cret-not", "s3cret+1"]) {
      await asked.page.getByLabel("Access token").fill(guess);
      await asked.page.keyboard.press("Enter");
      if (guess.endsWith("not")) await asked.shows(/token is wrong/);
    }
    await asked.until(({ frames }) => frames > 0);

    const linked = await Tab.open(browser, `https://${server.http}/#token=s3cret+1`, {
      ignoreHTTPSErrors: true,
    });
    await linked.page.reload();
    await linked.until(({ frames }) => frames > 0);
    assert.match(server.log, /token is wrong/);
    const addresses = [...asked.requests, ...linked.requests].map((url) => url.split("#")[0]);
    assert.doesNotMatch([server.log, linked.page.url(), ...addresses].join(), /s3cret/);
    await Promise.all([asked.close(), linked.close()]);
  });
});

test("behind a proxy, a token goes only to the city that it was given for", async () => {
  const flags = ["--token-file", scratch("proxied", "one"), "--http-origin", "*"];
  await withServer(city, flags, async (server) => {
    // Both /a/ and /b/ lead to it.
    const proxy = createTcpServer((browserSide) => {
      const serverSide = connect(Number(server.http.split(":")[1]), "127.0.0.1");
      browserSide.on("data", (bytes) =>
        serverSide.write(bytes.toString("latin1").replace(/^GET \/[ab]\//, "GET /"), "latin1"),
      );
      serverSide.pipe(browserSide);
      browserSide.on("close", () => serverSide.destroy()).on("error", () => undefined);
    });
    await once(proxy.listen(8001, "127.0.0.1"), "listening");
    const tab = await Tab.blank(browser);
    try {
      await tab.page.addInitScript(() => {
        if (!sessionStorage.getItem("token")) sessionStorage.setItem("token", "another's");
      });
      await tab.page.goto("http://127.0.0.1:8001/a/#token=one");
      await tab.until(({ frames }) => frames > 0);
      await tab.page.goto("http://127.0.0.1:8001/b/");
      await tab.shows(/token is missing/);
      await tab.page.goto("http://127.0.0.1:8001/a/index.html");
      await tab.until(({ frames }) => frames > 0);
      assert.equal(await tab.page.evaluate(() => sessionStorage.getItem("token")), "another's");
    } finally {
      await tab.close();
      proxy.close();
    }
  });
});

test("the manual's example embeds it in a site that is allowed, and in no other", async () => {
  const example =
    /```html\n(.*?)```/s.exec(readFileSync(source("docs/web.md"), "utf8"))?.[1] ?? assert.fail();
  let html = "";
  const site = createServer((_, response) =>
    response.setHeader("content-type", "text/html").end(html),
  );
  await once(site.listen(8000, "127.0.0.1"), "listening");
  await withServer(city, ["--http-origin", "http://localhost:8000"], async (server) => {
    html = example
      .replaceAll("https://city.example.org", `http://${server.http}`)
      .replace("Rue du Rhône", "high street");
    const tab = await Tab.blank(browser);
    await tab.page.goto("http://localhost:8000/");
    await tab.shows("Große Straße");
    const historyOf = () => tab.page.evaluate(() => [history.length, location.href]);
    const before = await historyOf();
    await tab.page.getByRole("searchbox").fill("hotel");
    await tab.page.keyboard.press("Enter");
    await tab.shows("Rue de l'Église");
    assert.deepEqual(await historyOf(), before);
    await tab.close();

    const stranger = await Tab.blank(browser);
    await stranger.page.goto("http://127.0.0.1:8000/");
    const outcome = await stranger.page.evaluate(
      (url) =>
        new Promise((resolve) =>
          Object.assign(new WebSocket(url), {
            onopen: () => resolve("open"),
            onerror: () => resolve("refused"),
          }),
        ),
      `ws://${server.http}/ws`,
    );
    assert.equal(outcome, "refused");
    await until(() => server.log.includes("its page is from http://127.0.0.1:8000"));
    await stranger.close();
  }).finally(() => site.close());
});

test("a full server has it wait its turn", () =>
  withServer(city, ["--max-clients", "1"], async (server) => {
    const first = await Tab.open(browser, `http://${server.http}/`);
    const second = await Tab.blank(browser);
    await second.page.goto(`http://${server.http}/`);
    await second.shows(/the server is full/);
    await first.close();
    await second.until(({ frames }) => frames > 0);
    await second.close();
  }));

test("behind HAProxy it outlives a replica", async () => {
  const replicas = await Service.start(
    source("scripts/replicas"),
    city,
    scratch("replicas"),
    "7450",
    "7449",
    "8080",
  );
  try {
    // HAProxy gives each new connection to the replica that has fewer.
    const tabs: Tab[] = [];
    for (let i = 0; i < 4; ++i)
      tabs.push(
        await Tab.open(browser, `http://${replicas.http}/`, {
          viewport: { width: 200, height: 150 },
        }),
      );
    process.kill(Number(readFileSync(`${scratch("replicas")}/replica1.pid`, "utf8")), "SIGTERM");
    const moved = await until(async () => {
      const counts = await Promise.all(tabs.map(async (tab) => (await tab.stats()).reconnects));
      return tabs.find((_, i) => counts[i] > 0);
    });
    const { eye } = await moved.stats();
    await moved.page.keyboard.press("t");
    await moved.until((now) => apart(now.eye, eye) > 20);
    for (const tab of tabs) await tab.close();
  } finally {
    await replicas.stop();
  }
});
