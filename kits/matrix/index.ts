// cytoforge/kits/matrix: parameters and loads of Heck et al.'s tests of the matrix (doi:10.1016/j.cma.2017.04.031).

export { MATRIX_LAYOUTS } from '../../systems/matrix/layout.ts';
export { stableMatrixStep } from '../../systems/matrix/material.ts';
export { type LoadPatch, loadPatch } from '../../systems/matrix/patches.ts';
export { MATRIX_UNITS, matrixOptionsFrom, matrixSolidParams, matrixSolverParams } from './params.ts';
