import type { Workspace } from "@cdns/base";
import { basicRuleRows } from "@cdns/name-compression";
import type { Block } from "../block.ts";
import type { Kernel } from "../kernel.ts";
import { Table } from "../kernel-layout.ts";
import { placeBlock } from "../write/placed-block.ts";

const RECORD_BYTES = 32;
/** A node of the kernel's name tree, and two slots. */
const NODE_BYTES = 16;
const SLOTS_PER_NODE = 2;
const MAX_NODES = 1 << 20;

/** Readies the kernel to write the block's usual messages. See ../../kernel/replay. */
export function loadUsualMessages(block: Block, space: Workspace<Kernel>): void {
  const { kernel } = space;
  const { columns, addresses, classTypes, namesAndRdata, signatures, recordLists, records } = placeBlock(
    block,
    space,
  );
  const tables = new Int32Array(2 * Table.Count);
  for (const [table, { data, offsets }] of [
    [Table.Addresses, addresses],
    [Table.ClassTypes, classTypes],
    [Table.NamesAndRdata, namesAndRdata],
    [Table.Signatures, signatures],
    [Table.RecordLists, recordLists],
    [Table.Records, records],
  ] as const)
    tables.set([data, offsets], 2 * table);
  kernel.loadBlock(space.place(columns), space.place(tables));
  kernel.loadRules(space.place(basicRuleRows()));

  // Records seldom bring more than two new suffixes each. Those that find the tree full are left to the renderer.
  const nodes = Math.min(2 ** Math.ceil(Math.log2(2 * records.count + 256)), MAX_NODES);
  kernel.prepareRecords(
    records.count,
    space.allocate(RECORD_BYTES * records.count),
    space.zeros(namesAndRdata.count),
    space.zeros(SLOTS_PER_NODE * nodes),
    space.allocate(NODE_BYTES * nodes),
    nodes,
    Math.random(),
  );
}
