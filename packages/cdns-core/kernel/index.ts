// ../src/kernel.ts declares these functions.
export { loadBlock } from "./block";
export * from "./build/index";
export { matchDatagrams } from "./match/index";
export * from "./read/check";
export { readItems } from "./read/items";
export { passItems } from "./read/scan";
export { fillAbsent, readLists, readRecords, readRows, readStrings } from "./read/tables";
export { loadRules, putMessage } from "./replay/message";
export { packMessages } from "./replay/pack";
export { prepareRecords } from "./replay/records";
export { orderMessages, timeMessages } from "./replay/timeline";
export { putItems } from "./write/items";
export { countColumn, countField, countMembers, order } from "./write/order";
export { putLists, putRecords, putRows, putStrings } from "./write/tables";
