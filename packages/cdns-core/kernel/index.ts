// ../src/kernel.ts declares these functions.
export * from "./build/index";
export { matchDatagrams } from "./match/index";
export { readItems } from "./read/items";
export { fillAbsent, readLists, readRecords, readRows, readStrings } from "./read/tables";
export { loadBlock, prepareRecords } from "./replay/block";
export { checkMessages } from "./replay/check";
export { loadRules } from "./replay/message";
export { packMessages, sortMessages } from "./replay/pack";
export { putItems } from "./write/items";
export { countColumn, countField, countMembers, largest, order } from "./write/order";
export { putLists, putRecords, putRows, putStrings } from "./write/tables";
