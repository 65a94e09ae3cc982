import type { Scenario } from 'cytoforge';
import crypt from './crypt.ts';
import duct from './duct.ts';
import flocking from './flocking.ts';
import geneCircuit from './gene-circuit.ts';
import macrophages from './macrophages.ts';
import sprouting from './sprouting.ts';
import tCells from './t-cells.ts';
import turing from './turing.ts';

export default [crypt, tCells, macrophages, flocking, sprouting, geneCircuit, turing, duct] as Scenario[];
