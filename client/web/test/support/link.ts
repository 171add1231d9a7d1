// As `sightline-client --link 4g`, without its jitter, between a browser and a server.
import { once } from "node:events";
import { connect, createServer, type AddressInfo, type Socket } from "node:net";

const BYTES_EACH_MS = 2500;
const ROUND_TRIP_MS = 60;

/** One direction of the link, which all connections share. */
class Pipe {
  isShaped = true;
  private freeAt = 0;

  carry(from: Socket, to: Socket, notBefore: number) {
    let queue = Promise.resolve();
    const later = (bytes: number, act: () => void) => {
      this.freeAt = Math.max(this.freeAt, performance.now()) + bytes / BYTES_EACH_MS;
      const due = this.isShaped ? Math.max(this.freeAt, notBefore) + ROUND_TRIP_MS / 2 : 0;
      queue = queue.then(async () => {
        if (due > performance.now())
          await new Promise((resolve) => setTimeout(resolve, due - performance.now()));
        act();
      });
    };
    from.on("data", (bytes) => later(bytes.length, () => to.write(bytes)));
    from.on("close", () => later(0, () => to.destroy()));
    from.on("error", () => from.destroy());
  }
}

/** Leads to a port of this machine. */
export async function shapedLink(port: number) {
  const [up, down] = [new Pipe(), new Pipe()];
  const proxy = createServer({ noDelay: true }, (near) => {
    const far = connect({ port, host: "127.0.0.1", noDelay: true });
    up.carry(near, far, performance.now() + ROUND_TRIP_MS); // TCP's own handshake.
    down.carry(far, near, 0);
  });
  await once(proxy.listen(0, "127.0.0.1"), "listening");
  return {
    address: `127.0.0.1:${(proxy.address() as AddressInfo).port}`,
    /** From now on it is as fast as loopback. */
    widen: () => (up.isShaped = down.isShaped = false),
    close: () => once(proxy.close(), "close"),
  };
}
