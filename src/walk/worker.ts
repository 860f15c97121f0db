// The entry point of every worker thread.
import { hashTask } from "../hash/hash-file.ts";
import { serve } from "../pool/serve.ts";
import type { Task } from "../pool/task.ts";
import { walkTask } from "./jobs/walk-task.ts";

void serve([walkTask, hashTask] as Task[]);
