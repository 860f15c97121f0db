import { describe, expect, test } from "bun:test";
import { existsSync, readdirSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { inspect } from "node:util";
import { createConsola } from "consola/core";
import { createDirectoryListing, DirectoryIterator, fileReporter, getLogger } from "../../src/index.ts";
import { add, count, messages, read, tree } from "../support/tree.ts";

let made = 0;
const LOGGERS = {
  "a named logger": () => getLogger(`listing${made++}`),
  "a plain consola": () => createConsola(),
};

describe.each(Object.keys(LOGGERS))("with %s", (kind) => {
  function listening(level = 3) {
    const logger = LOGGERS[kind]();
    const heard = [];
    logger.level = level;
    logger.addReporter({ log: (record) => heard.push(`${record.type} ${record.args[0]}`) });
    return { logger, heard };
  }

  test("it returns sorted files and folders, for a path or a URL", () => {
    const root = tree(["a %41#/Banana", "a %41#/apple", "a %41#/x\udcff", "a %41#/sub/", "a %41#/.hidden"]);
    const expected = [["apple", "Banana", "x\udcff"], ["sub"]];
    expect(createDirectoryListing(`${root}/a %41#`, listening().logger)).toEqual(expected);
    expect(createDirectoryListing(pathToFileURL(`${root}/a %41#`), listening().logger)).toEqual(expected);
  });

  test.each(["/no/such", "", "a\0b", new URL("https://example.invalid/")])(
    "it gives null and one error for bad path %#",
    (path) => {
      const { logger, heard } = listening(0);
      expect(createDirectoryListing(path, logger)).toBeNull();
      expect(heard).toEqual([expect.stringMatching(/^error /)]);
    },
  );

  test("a logger holds one folder's log at a time", () => {
    const [a, b] = [tree([".in-a", "x"]), tree([".in-b", "x"])];
    const { logger } = listening();
    createDirectoryListing(a, logger);
    logger.info("after a");
    const logOfA = read(`${a}/.basic.log`);
    createDirectoryListing(b, logger);
    createDirectoryListing(a, logger, { logFile: false });
    createDirectoryListing(`${b}/missing`, logger);
    expect(messages(logOfA).at(-1)).toBe("after a");
    expect(read(`${a}/.basic.log`)).toBe(logOfA);
    expect(read(`${b}/.basic.log`)).toContain(".in-b");
    expect(read(`${b}/.basic.log`)).not.toMatch(/in-a|missing/);
  });

  test("listing again, or a reporter for the same file, doubles no line", () => {
    const root = tree(["x"]);
    const { logger } = listening();
    createDirectoryListing(root, logger);
    createDirectoryListing(`${root}/.`, logger);
    logger.info("once");
    const other = listening().logger.addReporter(fileReporter(`${root}/.basic.log`));
    createDirectoryListing(root, other);
    other.info("also once");
    expect(messages(read(`${root}/.basic.log`)).filter((m) => m.endsWith("once"))).toEqual([
      "once",
      "also once",
    ]);
  });

  test("a child's listing stays out of its parent's folder log", () => {
    const [a, b] = [tree(["x"]), tree([".in-b", "x"])];
    const { logger } = listening();
    createDirectoryListing(a, logger);
    createDirectoryListing(b, logger.withTag("child"));
    logger.info("still a");
    expect(read(`${a}/.basic.log`)).not.toContain("in-b");
    expect(read(`${a}/.basic.log`)).toContain("still a");
  });
});

test.if(existsSync("/proc/self/fd"))("10,000 listings leak no descriptor", () => {
  const root = tree(count(100, (i) => `${i}/x`));
  const logger = getLogger("many");
  const before = readdirSync("/proc/self/fd").length;
  for (let i = 0; i < 10_000; i++) createDirectoryListing(`${root}/${i % 100}`, logger);
  expect(readdirSync("/proc/self/fd").length).toBeLessThanOrEqual(before);
  expect(logger.reporters).toHaveLength(1);
});

describe("DirectoryIterator", () => {
  const logger = getLogger("iterating").addReporter({ log() {} });

  test("it lists in the constructor, and keeps its state to itself", () => {
    const root = tree(["b", "a", "sub/"]);
    const [one, two] = [new DirectoryIterator(root, true, logger), new DirectoryIterator(root, true, logger)];
    const folders = new DirectoryIterator(root, false, logger);
    add(root, { late: "" });
    expect([one.next().value, one.next().value, two.next().value]).toEqual(["a", "b", "a"]);
    expect([one.next(), one.next()]).toEqual(count(2, () => ({ done: true, value: undefined })));
    expect(one[Symbol.iterator]()).toBe(one);
    expect([[...one], [...one], [...folders]]).toEqual([["a", "b"], ["a", "b"], ["sub"]]);
    expect(one.failed).toBe(false);
  });

  test("it shows its three arguments", () => {
    const root = tree(["a"]);
    const iterator = new DirectoryIterator(root, false, logger);
    const shown = `DirectoryIterator(directory: "${root}", isFiles: false, logger: [iterating at level warn])`;
    expect([`${iterator}`, inspect(iterator), Bun.inspect(iterator)]).toEqual([shown, shown, shown]);
  });

  test("after a failed listing it is empty, and says so", () => {
    const iterator = new DirectoryIterator("/no/such", true, logger);
    expect([iterator.failed, [...iterator]]).toEqual([true, []]);
  });
});
