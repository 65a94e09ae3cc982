import type { Scenario } from 'cytoforge';
import crypt from './crypt.ts';
import flocking from './flocking.ts';
import macrophages from './macrophages.ts';
import sprouting from './sprouting.ts';
import tCells from './t-cells.ts';

export default [crypt, tCells, macrophages, flocking, sprouting] as Scenario[];
