import type { Scenario } from 'cytoforge';
import bacteria from './bacteria.ts';
import doublet from './doublet.ts';
import epithelium from './epithelium.ts';
import openvtChain from './openvt-chain.ts';
import openvtMonolayer from './openvt-monolayer.ts';
import organoid from './organoid.ts';
import osborneCrypt from './osborne-crypt.ts';
import osborneInhibition from './osborne-inhibition.ts';
import osborneMorphogen from './osborne-morphogen.ts';
import osborneSorting from './osborne-sorting.ts';

export default [
  epithelium,
  bacteria,
  organoid,
  doublet,
  osborneSorting,
  osborneCrypt,
  osborneInhibition,
  osborneMorphogen,
  openvtMonolayer,
  openvtChain,
] as Scenario[];
