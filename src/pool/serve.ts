// A worker's side of the pool.

import type { AnyBackend } from "../fs/backend.ts";
import { backend } from "../fs/choose-backend.ts";
import { LargeJobWatch } from "./give-up.ts";
import { announceReady, end, lanes, port, type ServedQueue } from "./main-link.ts";
import type { Request } from "./messages.ts";
import { serveAsync } from "./serve-async.ts";
import { serveBlocking } from "./serve-blocking.ts";
import type { Task } from "./task.ts";

/** Does the jobs that the main thread sends, until the pool closes. */
export async function serve(tasks: Task[]): Promise<void> {
  const source: AnyBackend = lanes > 0 ? (await import("../fs/asynchronous.ts")).asyncBackend : backend();
  const queues = new Map<number, Promise<ServedQueue>>();
  const prepare = async ({ name, setup }: NonNullable<Request["task"]>): Promise<ServedQueue> => {
    const task = tasks.find((known) => known.name === name)!;
    await task.load?.(setup);
    return { task, start: task.prepare(setup, source), watch: new LargeJobWatch() };
  };
  port.on("message", (request: Request | null) => {
    if (!request) return end();
    if (request.task) queues.set(request.queue, prepare(request.task));
    const serveRequest = lanes > 0 ? serveAsync : serveBlocking;
    queues
      .get(request.queue)!
      .then((queue) => serveRequest(queue, request))
      .catch(end);
  });
  process.on("exit", end);
  announceReady();
}
