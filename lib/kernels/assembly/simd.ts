// AssemblyScript. The contract is in ../kernels.ts, and ../scalar.ts is the twin.
// Addresses arrive as indices and are kept as bytes.
export { route } from './simd/cells';
export { bindBounds, bindPartition, group, measure, nearest } from './simd/partition';
export { balance, moments, products } from './simd/sampling';
export { stratify } from './simd/strata';
export {
  bindTable,
  expectedDistance,
  pull,
  straightDistances,
  takeWork,
  widen,
  writeMean,
} from './simd/table';
