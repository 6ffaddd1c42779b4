// The teacher's desk in a notebook. The links come by message, so no saved notebook holds them.

import { Desk } from "../server/js/desk.js";

export default {
  render({ model, el }) {
    const lifetime = new AbortController();
    const desk = new Desk(el, (message) => model.send(message), lifetime.signal);
    let secret = null;
    desk.button("Teacher's page", () => secret && open(secret, "_blank", "noreferrer"));
    desk.button("Stop the server", () => model.send({ type: "stop" }));
    const show = (status) => {
      secret = status.teacher;
      desk.show(status);
    };
    model.on("msg:custom", show);
    model.send({ type: "look" });
    return () => {
      lifetime.abort();
      model.off("msg:custom", show);
    };
  },
};
