// Budgets as people type them. The reader throws an error that says what it takes.
import { readSize } from "./size.ts";
import { readDuration } from "./time.ts";

export interface Budget {
  /** A share is one of all bytes, from 0 to 1. */
  unit: "milliseconds" | "bytes" | "share";
  amount: number;
}

const USE = "use a time such as 2h or 30min, a size such as 500G, or a share such as 5%";

function readAny(text: string): Budget {
  const percent = /^(\d+(?:\.\d+)?|\.\d+) ?%$/.exec(text)?.[1];
  if (percent !== undefined) return { unit: "share", amount: Number(percent) / 100 };
  if (/^[\d.]+ ?m$/.test(text)) throw new Error("m could be minutes or mebibytes; use min or M");
  if (/^[\d.]+$/.test(text)) throw new Error(`it needs a unit; ${USE}`);
  const milliseconds = /^[\d.]+ ?M$/.test(text) ? undefined : readDuration(text);
  if (milliseconds !== undefined) return { unit: "milliseconds", amount: milliseconds };
  try {
    return { unit: "bytes", amount: readSize(text) };
  } catch {
    throw new Error(USE);
  }
}

export function readBudget(typed: string): Budget {
  const budget = readAny(typed.trim());
  if (budget.amount === 0) throw new Error("a budget must be more than nothing; --quick verifies no file");
  if (budget.unit === "share" && budget.amount > 1) throw new Error("a share is at most 100%");
  return budget;
}
