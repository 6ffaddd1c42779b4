// A WebSocket to this page's own address, which comes back by itself. See connections.py.

const PING_MS = 5000;
const DEAD_MS = 8000;

export class Socket {
  /** `opened()` is called at each new connection, and `lost(reason)` at each one that ends. */
  constructor({ opened, receive, lost }) {
    Object.assign(this, { opened, receive, lost, tries: 0, retry: 0, deadline: 0 });
    // A phone that wakes may hold a socket that died while it slept.
    const wake = () => !document.hidden && (this.socket ? this.probe(3000) : this.connect());
    document.addEventListener("visibilitychange", wake);
    addEventListener("online", wake);
    addEventListener("offline", () => this.probe(1000));
    setInterval(() => this.probe(DEAD_MS), PING_MS);
    this.connect();
  }

  get connected() {
    return this.socket?.readyState === WebSocket.OPEN;
  }

  connect() {
    clearTimeout(this.retry);
    const socket = new WebSocket(location.origin.replace("http", "ws") + location.pathname);
    this.socket = Object.assign(socket, {
      binaryType: "arraybuffer",
      onopen: () => this.opened(),
      onmessage: ({ data }) => this.take(data),
      onclose: ({ reason }) => this.drop(reason),
    });
    this.deadline = setTimeout(() => this.drop(""), DEAD_MS);
  }

  take(data) {
    clearTimeout(this.deadline);
    this.deadline = 0;
    if (data === "pong") {
      this.tries = 0;
      return;
    }
    const end = 4 + new DataView(data).getUint32(0);
    const message = JSON.parse(new TextDecoder().decode(new Uint8Array(data, 4, end - 4)));
    this.receive(message, end < data.byteLength ? new Uint8Array(data, end) : undefined);
  }

  send(message) {
    if (!this.connected) throw new Error("There is no connection.");
    this.socket.send(JSON.stringify(message));
  }

  probe(ms) {
    if (!this.connected) return;
    this.socket.send("ping");
    if (ms < DEAD_MS) clearTimeout(this.deadline);
    else if (this.deadline) return;
    this.deadline = setTimeout(() => this.drop(""), ms);
  }

  drop(reason) {
    clearTimeout(this.deadline);
    Object.assign(this.socket, { onopen: null, onmessage: null, onclose: null }).close();
    this.socket = null;
    // At random, so that a class does not all come back in the same instant.
    const wait = Math.min(300 * 2 ** this.tries++, 4000) * (0.5 + Math.random() / 2);
    this.retry = setTimeout(() => this.connect(), wait);
    this.lost(reason);
  }
}
