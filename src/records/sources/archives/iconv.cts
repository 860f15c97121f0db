// Only a zip in a legacy code page needs iconv-lite. This file is CommonJS for the same reason as src/lazy.cts.
export = (): typeof import("iconv-lite") => require("iconv-lite");
