export { isNative } from "./file-systems.ts";
