/** What an operator can have done. The page and the node both go by this table, and only the node's word counts. */
export const ORDERS = {
  part: 'anyone',
  acknowledge: 'name',
  shift: 'name',
  tare: 'pin',
  recipe: 'pin',
  teach: 'pin',
  'stop teaching': 'pin',
  forget: 'pin',
  setup: 'pin',
  'end setup': 'pin',
} as const;

export type OrderName = keyof typeof ORDERS;

export interface Order {
  order: OrderName;
  /** The part, or the recipe. Null is the default limits. */
  value?: string | null;
  name?: string;
  pin?: string;
}
