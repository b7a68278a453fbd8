// AssemblyScript. The contract is in ../kernels.ts, and ../scalar.ts is the twin.
// Addresses arrive as indices and are kept as bytes.
export { route } from './simd/cells';
export { join } from './simd/groups';
export { bindBounds, bindPartition, group, measure, nearest } from './simd/partition';
export { pick } from './simd/picks';
export { moments, products } from './simd/sampling';
export { sketch } from './simd/sketch';
export { split, stratify } from './simd/strata';
export {
  bindTable,
  expectedDistance,
  pull,
  straightDistances,
  takeWork,
  widen,
  writeMean,
} from './simd/table';
